//! Names the cause of a syntax error, for the mistakes that people make most.

use super::{limits, source::SourceText};
use landloom_core::Error as CoreError;
use landloom_core::declare::Span;
use ron::error::SpannedError;

/// The length of the comment or string that `text` starts with, or 0.
pub fn comment_or_string_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    match bytes {
        [b'/', b'/', ..] => text.find('\n').unwrap_or(text.len()),
        [b'/', b'*', ..] => {
            let mut depth = 1;
            let mut at = 2;
            while depth > 0 && at < bytes.len() {
                let change = i32::from(bytes[at..].starts_with(b"/*")) - i32::from(bytes[at..].starts_with(b"*/"));
                depth += change;
                at += if change == 0 { 1 } else { 2 };
            }
            at
        }
        [b'"', ..] => {
            let mut at = 1;
            while at < bytes.len() && bytes[at] != b'"' {
                at += if bytes[at] == b'\\' { 2 } else { 1 };
            }
            (at + 1).min(bytes.len())
        }
        [b'r', b'"' | b'#', ..] => {
            let hashes = text[1..].bytes().take_while(|&byte| byte == b'#').count();
            let Some(body) = text[1 + hashes..].strip_prefix('"') else { return 0 };
            let close = format!("\"{}", "#".repeat(hashes));
            body.find(&close).map_or(text.len(), |end| text.len() - body.len() + end + close.len())
        }
        _ => 0,
    }
}

/// What RON takes for space; a no-break space is not.
pub fn is_space(c: char) -> bool {
    c.is_ascii_whitespace() || matches!(c, '\x0b' | '\u{85}' | '\u{200e}' | '\u{200f}' | '\u{2028}' | '\u{2029}')
}

/// Every string and every other character with its offset, leaving out space and comments.
pub fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let start = at;
            let rest = &text[at..];
            let first = rest.chars().next()?;
            let skipped = comment_or_string_length(rest);
            at += skipped.max(first.len_utf8());
            if !(is_space(first) || (first == '/' && skipped > 0)) {
                return Some((start, &text[start..at]));
            }
        }
    })
}

/// Without the space and comments at its start.
pub fn skip_space(text: &str) -> &str {
    &text[tokens(text).next().map_or(text.len(), |(at, _)| at)..]
}

/// Without the space and comments at either end.
pub fn trim(text: &str) -> &str {
    let text = skip_space(text);
    if !text.contains('/') {
        return text.trim_end_matches(is_space);
    }
    &text[..tokens(text).last().map_or(0, |(at, token)| at + token.len())]
}

/// Without the `#![enable(..)]` lines at its start, which change nothing here.
pub fn without_attributes(mut text: &str) -> &str {
    while skip_space(text).starts_with('#') {
        text = &text[tokens(text).find(|(_, token)| *token == "]").map_or(text.len(), |(at, _)| at + 1)..];
    }
    text
}

/// Where brackets first nest beyond the limit.
pub fn too_deep(text: &str) -> Option<usize> {
    let mut depth = 0usize;
    let deepest = tokens(text).find(|(_, token)| {
        depth = match *token {
            "(" | "[" | "{" => depth + 1,
            ")" | "]" | "}" => depth.saturating_sub(1),
            _ => depth,
        };
        depth > limits::NESTING
    });
    deepest.map(|(at, _)| at)
}

/// Turns the parser's error into one that names what the author did.
pub fn explain(source: &SourceText, file: usize, error: &SpannedError) -> CoreError {
    let text = source.text.as_str();
    let stopped = source.offset(error.span.end.line, error.span.end.col);
    let (at, message, hint) = if error.code == ron::Error::UnclosedBlockComment {
        let code_end = tokens(text).last().map_or(0, |(at, token)| at + token.len());
        (code_end + text[code_end..].find("/*").unwrap_or(0), "a comment is never closed".into(), "end it with `*/`")
    } else {
        first_bad_token(text, stopped).unwrap_or_else(|| hint_at_stop(text, stopped, &error.code))
    };
    CoreError::new(message).hint(hint).at(Span { file, start: at, end: text.ceil_char_boundary(at + 1) })
}

/// Where a mistake is, what it is, and how to mend it.
type SyntaxHint = (usize, String, &'static str);

/// Explains the error by the character that the parser stopped at, when no token is wrong by itself.
fn hint_at_stop(text: &str, stopped: usize, code: &ron::Error) -> SyntaxHint {
    let (before, rest) = text.split_at(stopped);
    let mistake = |message: &str, hint| (stopped, message.to_string(), hint);
    match (code, rest.chars().next()) {
        (ron::Error::InvalidEscape(_), _) => {
            let at = before.rfind('\\').unwrap_or(stopped);
            (at, "a backslash in text starts an escape".into(), "write `/` or `\\\\`")
        }
        (_, Some(',')) if before.trim_end().ends_with(',') => mistake("two commas in a row", "remove one"),
        (ron::Error::ExpectedComma, Some('{')) => mistake("fields in braces", "write `Kind(field: value, ..)`"),
        (ron::Error::ExpectedComma, Some('+' | '-' | '.' | '<' | '>')) => {
            mistake("a formula without quotes", "put the whole formula in double quotes")
        }
        (_, Some(unit)) if (unit.is_alphabetic() || unit == '°') && before.ends_with(|c: char| c.is_ascii_digit()) => {
            mistake("a unit after a number", "write the number alone: lengths are in metres, and angles in degrees")
        }
        _ => mistake(
            &code.to_string().to_lowercase(),
            "fields are `name: value`, with commas between them; names and formulas go in double quotes",
        ),
    }
}

/// The first token that cannot be right, up to about where the parser stopped.
fn first_bad_token(text: &str, stopped: usize) -> Option<SyntaxHint> {
    let ends_value = |token: &str| token.ends_with(|c: char| c.is_alphanumeric() || matches!(c, '"' | ')' | ']' | '}'));
    let starts_value = |token: &str| token.starts_with(|c: char| c.is_alphanumeric() || c == '"');
    // Each open bracket: where it is, and whether it holds `name: value` pairs.
    let mut open: Vec<(usize, bool)> = Vec::new();
    let mut last = "";
    let mut last_end = 0;
    // The last bracket, comma or colon.
    let mut mark = "";
    let mut wrapped_string = None;
    let start = text.len() - without_known_attributes(text).len();
    for (at, token) in tokens(text).skip_while(|(at, _)| *at < start) {
        let after = &text[at + token.len()..];
        let named = open.last().is_some_and(|(_, named)| *named);
        let mistake = |message: &str, hint| Some((at, message.to_string(), hint));
        let unclosed = |at| Some((at, "text is missing its closing quote".to_string(), "end it with `\"`"));
        match token {
            "“" | "”" | "„" | "‘" | "’" | "«" | "»" => {
                return mistake("curly quotes", "use straight double quotes: \"");
            }
            "'" => return mistake("text in single quotes", "use double quotes"),
            "#" => {
                return mistake("`#` does not start a comment", "start comments with `//`, and put colours in quotes");
            }
            "=" => return mistake("`=` between a name and its value", "use `:`"),
            ";" => return mistake("`;` between items", "use `,`"),
            "\u{a0}" => return mistake("a no-break space", "use an ordinary space"),
            "−" | "–" | "—" => return mistake("a typographic dash", "use the minus sign `-`"),
            "*" | "/" | "^" | "%" => {
                return mistake("a formula without quotes", "put the whole formula in double quotes");
            }
            "," if named
                && last.ends_with(|c: char| c.is_ascii_digit())
                && after.starts_with(|c: char| c.is_ascii_digit()) =>
            {
                return mistake("a decimal comma", "write the number with a point, as in 0.5");
            }
            "(" | "[" | "{" => open.push((at, false)),
            ":" if last.starts_with('"') && open.last().is_some_and(|(at, _)| text[*at..].starts_with('(')) => {
                return Some((
                    last_end - last.len(),
                    "a name in quotes inside `( )`".into(),
                    "close the node before it with `)`; only names inside `{ }` take quotes",
                ));
            }
            ":" => open.last_mut().into_iter().for_each(|(_, named)| *named = true),
            ")" | "]" | "}" => match open.pop().map(|(at, _)| (at, &text[at..=at])) {
                Some((_, opener)) if ["()", "[]", "{}"].contains(&format!("{opener}{token}").as_str()) => {}
                Some((at, opener)) => {
                    return Some((at, format!("this `{opener}` is closed by `{token}`"), "match the brackets"));
                }
                None => return mistake(&format!("`{token}` closes nothing"), "remove it"),
            },
            _ if token.starts_with('"') && token.contains(['“', '”']) && token.contains('\n') => {
                return mistake("text is closed by a curly quote", "use straight double quotes: \"");
            }
            _ if token.starts_with('"') && (token.len() == 1 || !token.ends_with('"')) => {
                return unclosed(wrapped_string.unwrap_or(at));
            }
            _ if ends_value(last)
                && starts_value(token)
                && (at > last_end || token.len() > 1 || !last.ends_with(char::is_alphanumeric)) =>
            {
                if let Some(at) = wrapped_string {
                    return unclosed(at);
                }
                if open.is_empty() {
                    return mistake(
                        "more text after the graph",
                        "a file holds one `Graph(..)`; start comments with `//`",
                    );
                }
                let opener = &text[open[open.len() - 1].0..];
                let holds_names =
                    opener.starts_with('{') || (opener.starts_with('(') && last.ends_with(char::is_alphabetic));
                let key = holds_names && matches!(mark, "(" | "{" | ",");
                return Some(if key {
                    (last_end, "missing colon".into(), "add `:` after the name")
                } else {
                    (last_end, "missing comma".into(), "add `,` here")
                });
            }
            _ => {}
        }
        if at > stopped {
            return None;
        }
        wrapped_string = (token.starts_with('"') && token.contains('\n')).then_some(at);
        if matches!(token, "(" | "[" | "{" | ")" | "]" | "}" | "," | ":") {
            mark = token;
        }
        last = token;
        last_end = at + token.len();
    }
    match open.last() {
        Some(&(at, _)) if stopped >= last_end => {
            Some((at, format!("this `{}` is never closed", &text[at..=at]), "add its closing bracket"))
        }
        None if last.is_empty() => {
            Some((0, "the file holds no graph".into(), "`landloom new FILE` writes one to start from"))
        }
        _ => None,
    }
}

fn without_known_attributes(text: &str) -> &str {
    if skip_space(text).starts_with("#![") { without_attributes(text) } else { text }
}
