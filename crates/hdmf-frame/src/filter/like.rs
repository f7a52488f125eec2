//! The patterns of `like`, where `%` is any text and `_` is one character.

#[derive(Debug, Clone, Copy, PartialEq)]
enum Part {
    AnyText,
    AnyCharacter,
    Character(char),
}

#[derive(Debug)]
pub(super) struct Pattern {
    parts: Vec<Part>,
    ignores_case: bool,
}

fn folded(character: char, ignores_case: bool) -> char {
    if ignores_case { character.to_lowercase().next().unwrap_or(character) } else { character }
}

impl Pattern {
    pub(super) fn new(text: &str, escape: Option<char>, ignores_case: bool) -> Self {
        let literal = |character| Part::Character(folded(character, ignores_case));
        let mut characters = text.chars();
        let mut parts = Vec::new();
        while let Some(character) = characters.next() {
            parts.push(match character {
                _ if Some(character) == escape => literal(characters.next().unwrap_or(character)),
                '%' => Part::AnyText,
                '_' => Part::AnyCharacter,
                _ => literal(character),
            });
        }
        Self { parts, ignores_case }
    }

    pub(super) fn matches(&self, text: &str) -> bool {
        let text: Vec<_> = text.chars().map(|each| folded(each, self.ignores_case)).collect();
        let mut part = 0;
        let mut at = 0;
        // Only the last `%` ever needs to take more, so this takes no exponential time.
        let mut retry = None;
        while at < text.len() {
            match self.parts.get(part) {
                Some(Part::AnyText) => {
                    part += 1;
                    retry = Some((part, at));
                }
                Some(&next) if next == Part::AnyCharacter || next == Part::Character(text[at]) => {
                    part += 1;
                    at += 1;
                }
                _ => {
                    let Some((after_wildcard, taken)) = retry else { return false };
                    part = after_wildcard;
                    at = taken + 1;
                    retry = Some((part, at));
                }
            }
        }
        self.parts[part..].iter().all(|rest| *rest == Part::AnyText)
    }
}

#[test]
fn patterns_match_whole_texts() {
    let matches = |pattern, text| Pattern::new(pattern, Some('!'), false).matches(text);
    assert!(matches("CA_", "CA1") && matches("%a%b", "xaxbab") && matches("%", ""));
    assert!(matches("_", "µ") && matches("5!%", "5%"));
    assert!(!matches("CA_", "CA12") && !matches("ca%", "CA1") && !matches("5!%", "50"));
    assert!(Pattern::new("ça%", None, true).matches("ÇA1"));
}
