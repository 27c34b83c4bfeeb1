//! `fmt` changes the layout and nothing else.

use crate::project::{Project, finish};
use landloom::{Engine, Graph};
use landloom_core::random::Stream;

/// Every form of value. Its tokens are apart by single spaces, and `~` is a space within one.
const TOKENS: &str = r##"Graph ( size : ( 6 , 4 , ) , extent : 6_00 , seed : 0x1f , params : { "k" : -2.5e-1 , "look" : "Ridged" , } ,
outputs : { } , nodes : { "crête" : PerlinNd ( period : Some ( 3e2 ) , style : "look" , slice : [ +1. , .5 , ] , gain : None , ) ,
"山" : Worley , "cells" : Worley ( ) , "sum" : "crête~*~k~~\n+~山~/~2~
~~~~+~cells" , "p" : Subgraph ( path : "builtin:dunes" , with : { "count" : r#"2~*~3"# , } , ) ,
"a" : Colorize ( input : "sum~+~p" , stops : [ ( 0 , "#123" ) , ( 1 , ( 1 , 0.5 , 0 ) , ) , ] ) ,
"f" : ImageOut ( input : "a" , path : "a//b/*~,\"~{{.png" ) , } , )"##;

/// The same graph with random space, comments and trailing commas, and those comments.
fn scrambled(seed: u64) -> (String, Vec<String>) {
    let mut random = Stream::new(seed);
    let tokens = TOKENS.replace("\r\n", "\n").replace("~\n", "~¶");
    let tokens: Vec<_> = tokens.split_whitespace().chain([""]).collect();
    let mut text = String::from(["", "#![enable(implicit_some)]"][random.below(2)]);
    let mut comments = Vec::new();
    let rarity = [8, 20, 80][random.below(3)];
    for (index, token) in tokens.iter().enumerate() {
        for _ in 0..random.below(3) {
            let number = comments.len();
            let comment = match random.below(rarity) {
                0 => format!("// {number} \"é\", ) /*"),
                1 => format!("/* {number} // ( */"),
                2 => format!("/* {number}\n  /* 😀 */ \n*/"),
                space => {
                    text += ["\n", "\n\n\n", "\t", "  "].get(space - 3).unwrap_or(&" ");
                    continue;
                }
            };
            text += &format!("{comment}{}", if comment.starts_with("//") { " \n" } else { "" });
            comments.push(comment);
        }
        if *token != "," || !tokens[index + 1].starts_with([')', ']', '}']) || random.below(2) == 0 {
            text += &token.replace('~', " ").replace('¶', "\n");
        }
    }
    (text, comments)
}

#[test]
fn it_keeps_every_comment_and_every_pixel_and_a_second_run_changes_nothing() {
    let project = Project::new();
    let cases: Vec<_> = (0..200).map(scrambled).collect();
    for (seed, (text, _)) in cases.iter().enumerate() {
        project.write(&format!("maps/{seed}.ron"), text);
    }
    project.ok("fmt maps");
    project.ok("fmt maps --check");
    let engine = Engine::builder().threads(1).cache(false).build().unwrap();
    let pixels = |text: &str| engine.buffer(&Graph::parse(text).unwrap(), "a").unwrap().values().to_vec();
    let expected = pixels(&cases[0].0);
    assert!(expected.iter().any(|value| *value != expected[0]));
    for (seed, (text, comments)) in cases.iter().enumerate() {
        let formatted = String::from_utf8(project.read(&format!("maps/{seed}.ron"))).unwrap();
        assert_ne!(formatted, *text);
        assert_eq!(pixels(&formatted), expected, "{formatted}");
        let mut rest = formatted.as_str();
        for comment in comments {
            rest = rest.split_once(comment).unwrap_or_else(|| panic!("`{comment}` is lost from\n{formatted}")).1;
        }
    }
}

const UNTIDY: &str = r#"// Crête.


Graph(size:(8,8),// Pixels.
  extent : 4000 , // Metres.
params:{"a":1,"b":2,},nodes:{

// First.
"x":1,"longer":Subgraph(path:"builtin:mesa",with:{ "count" : 2 }),


"way":Path(points:[(0,0),(1,1),
(2,2)]),"p":Subgraph(path:"builtin:mesa",with:{
"count":2}),
"tall":Worley(period:1,
seed:2)

})"#;

const TIDY: &str = r#"// Crête.

Graph(
    size: (8, 8), // Pixels.
    extent: 4000, // Metres.
    params: { "a": 1, "b": 2 },
    nodes: {
        // First.
        "x":      1,
        "longer": Subgraph(path: "builtin:mesa", with: {"count": 2}),

        "way":  Path(points: [
            (0, 0), (1, 1),
            (2, 2),
        ]),
        "p":    Subgraph(path: "builtin:mesa", with: {
            "count": 2,
        }),
        "tall": Worley(
            period: 1,
            seed: 2,
        ),
    },
)
"#;

#[test]
fn it_keeps_the_encoding_and_the_line_ends() {
    let project = Project::new();
    let encodings: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|c| c as u8).collect(),
    ];
    for (encode, line_end) in encodings.into_iter().flat_map(|encode| ["\n", "\r\n", "\r"].map(|end| (encode, end))) {
        project.write("g.ron", encode(&UNTIDY.replace('\n', line_end)));
        project.ok("fmt g.ron");
        assert_eq!(
            project.read("g.ron"),
            encode(&TIDY.replace('\n', line_end)),
            "{}",
            String::from_utf8_lossy(&project.read("g.ron"))
        );
    }
    assert_eq!(project.names("."), ["g.ron"]);
}

#[test]
fn check_and_standard_input_write_no_file() {
    let project = Project::new();
    project.write("g.ron", UNTIDY);
    project.fails("fmt --check g.ron", "g.ron: not formatted");
    let piped = finish(project.command("fmt -").stdin(std::fs::File::open(project.path("g.ron")).unwrap()));
    assert_eq!((piped.status, piped.stdout.as_str()), (Some(0), TIDY));
    assert_eq!(project.read("g.ron"), UNTIDY.as_bytes());
}

#[test]
fn what_it_cannot_read_is_left_untouched_and_the_rest_is_done() {
    let project = Project::new();
    for (content, because) in [
        (&b"Graph(nodes:{\"a\":Worley(})"[..], "is closed by"),
        (b"Config(volume:3)", "is not a Landloom graph"),
        (b"\xef\xbb\xbfGraph(nodes:{}) // \xe9", "formatting would lose them"),
        (b"Graph(nodes:{b\"a\":1})", "a graph cannot hold this kind of value"),
        (b"", "holds no graph"),
    ] {
        project.write("bad.ron", content);
        project.write("good.ron", UNTIDY);
        project.fails("fmt bad.ron good.ron", because);
        assert_eq!((project.read("bad.ron"), project.read("good.ron")), (content.into(), TIDY.into()));
    }
    project.fails("fmt absent.ron", "cannot read `absent.ron`");
    project.write("faulty.ron", "Graph(nodes:{\"a\":Wolrey(),\"a\":1})");
    project.ok("fmt faulty.ron");
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let project = Project::new();
    let set_mode =
        |mode| std::fs::set_permissions(project.path("real.ron"), std::fs::Permissions::from_mode(mode)).unwrap();
    project.write("real.ron", UNTIDY);
    symlink("real.ron", project.path("link.ron")).unwrap();
    set_mode(0o440);
    project.fails("fmt link.ron", "is read-only");
    set_mode(0o640);
    project.ok("fmt link.ron");
    assert!(project.path("link.ron").is_symlink() && project.read("real.ron") == TIDY.as_bytes());
    assert_eq!(project.path("real.ron").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn one_very_long_line_does_not_widen_the_others() {
    let long = "a".repeat(5000);
    let project = Project::with((4, 4), &format!("\"{long}\": 1, // one\n\"b\": 2, // two\n\"cc\": 33, // three"));
    project.ok("fmt g.ron");
    let text = String::from_utf8(project.read("g.ron")).unwrap();
    assert!(text.contains("a\": 1, // one\n        \"b\":  2,  // two\n        \"cc\": 33, // three\n"), "{text}");
}
