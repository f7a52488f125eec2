//! JSON as Python writes it, with bare `NaN` and `Infinity`, which serde_json refuses.

mod parse;
mod value;
mod write;

pub(crate) use parse::{members, parse, parse_own};
pub(crate) use value::{Json, configured, object};
pub(crate) use write::write_members;

#[cfg(test)]
mod tests {
    use hdmf_build::ErrorKind;

    use super::*;

    #[test]
    fn bare_tokens_are_floats_and_quoted_ones_are_text() {
        let text = r#"{"a":"NaN","b":NaN,"c":[1.0,Infinity,-Infinity,18446744073709551615,1e-7]}"#;
        let json = parse(text.as_bytes()).unwrap();
        assert_eq!(json.at("a").text(), Some("NaN"));
        assert!(matches!(json.at("b"), Json::Float(nan) if nan.is_nan()));
        assert_eq!(json.at("c").items()[3].int(), Some(u64::MAX));
        assert_eq!(json.to_string(), text);
    }

    #[test]
    fn text_agrees_with_serde_json() {
        let text = "\"\\/\n\u{1}\u{7f} µ 脳 🧠";
        assert_eq!(serde_json::from_str::<String>(&Json::from(text).to_string()).unwrap(), text);
        assert_eq!(
            parse(serde_json::to_string(text).unwrap().as_bytes()).unwrap().text(),
            Some(text)
        );
        assert_eq!(parse(b"\xef\xbb\xbf \"\\ud83e\\udde0\"\r\n").unwrap().text(), Some("🧠"));
    }

    #[test]
    fn malformed_and_bottomless_documents_are_refused() {
        for text in ["", "{", "[1,]", "{\"a\" 1}", "\"\\u12\"", "1 2", "nul", "-", "\"open"] {
            assert_eq!(parse(text.as_bytes()).unwrap_err().kind(), ErrorKind::Corrupt, "{text}");
        }
        assert_eq!(parse(&[b'['; 100_000]).unwrap_err().kind(), ErrorKind::Limit);
    }

    #[test]
    fn members_are_split_without_being_parsed() {
        let found = members(br#"{"a": {"x": "}\""}, "b" : [1, [2]] , "c":NaN}"#).unwrap();
        assert_eq!(
            found,
            [
                ("a".to_owned(), &br#"{"x": "}\""}"#[..]),
                ("b".into(), b"[1, [2]]"),
                ("c".into(), b"NaN")
            ]
        );
    }
}
