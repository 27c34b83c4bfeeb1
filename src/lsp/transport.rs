//! Messages over standard input and output.
//!
//! `lsp_server`'s own reader stops at the first message that is not valid Unicode, and editors do send half a
//! surrogate pair, or the raw bytes of a file in another encoding.

use lsp_server::{Connection, Message};
use std::io::{self, BufRead, Read};
use std::thread::JoinHandle;

/// The server's end, and the thread that writes, which finishes once that end is dropped.
pub fn stdio() -> (Connection, JoinHandle<()>) {
    let (server, Connection { sender, receiver }) = Connection::memory();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Ok(Some(body)) = read_body(&mut input) {
            match serde_json::from_str::<Message>(&without_lone_surrogates(&String::from_utf8_lossy(&body))) {
                Ok(message) => drop(sender.send(message)),
                Err(error) => eprintln!("warning: a message was skipped: {error}"),
            }
        }
    });
    let writer = std::thread::spawn(move || {
        let _ = receiver.iter().try_for_each(|message| message.write(&mut io::stdout().lock()));
    });
    (server, writer)
}

fn read_body(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    for line in input.by_ref().lines() {
        match (line?.split_once(':'), length) {
            (Some((name, value)), _) if name.eq_ignore_ascii_case("Content-Length") => {
                length = value.trim().parse().ok()
            }
            (None, Some(length)) => {
                let mut body = Vec::new();
                input.take(length).read_to_end(&mut body)?;
                return Ok(Some(body));
            }
            _ => {}
        }
    }
    Ok(None)
}

/// JSON with each unpaired `\ud800` to `\udfff` replaced by a character that is as wide in UTF-16.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |at: usize| u16::from_str_radix(json.get(at..at + 6)?.strip_prefix("\\u")?, 16).ok();
    let mut mended = String::from(json);
    let mut at = 0;
    while let Some(escape) = json[json.ceil_char_boundary(at)..].find('\\') {
        at = json.ceil_char_boundary(at) + escape;
        at += match (unit(at), unit(at + 6)) {
            (Some(0xd800..=0xdbff), Some(0xdc00..=0xdfff)) => 12,
            (Some(0xd800..=0xdfff), _) => {
                mended.replace_range(at..at + 6, "\\ufffd");
                6
            }
            _ => 2,
        };
    }
    mended
}
