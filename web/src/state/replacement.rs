//! A name, and what is to stand in its place throughout a transcript.

#[derive(Clone, Default)]
pub struct Replacement {
    pub wrong: String,
    pub right: String,
}

impl Replacement {
    /// The text with the name replaced, and the number of places that this changes. Only whole words
    /// match, in any capitals. The punctuation around them stays, and so does a possessive.
    pub fn apply(&self, text: &str) -> (String, usize) {
        let tidy = |text: &str| Vec::from_iter(text.split_whitespace()).join(" ");
        let (wrong, right) = (tidy(&self.wrong), tidy(&self.right));
        let (mut result, mut count, mut copied) = (String::new(), 0, 0);
        for (start, _) in text.char_indices().filter(|_| !wrong.is_empty()) {
            let rest = &text[start..];
            let length = rest.chars().take(wrong.chars().count()).map(char::len_utf8).sum();
            let (found, after) = rest.split_at(length);
            let after = after.strip_prefix("'s").or(after.strip_prefix("’s")).unwrap_or(after);
            if start >= copied
                && found != right
                && found.to_lowercase() == wrong.to_lowercase()
                && !continues_word(text[..start].chars().rev())
                && !continues_word(after.chars())
            {
                result.extend([&text[copied..start], &right]);
                (count, copied) = (count + 1, start + length);
            }
        }
        (tidy(&(result + &text[copied..])), count)
    }
}

/// Whether these characters, going away from a match, make it a part of a longer word.
fn continues_word(mut beside: impl Iterator<Item = char>) -> bool {
    match beside.next() {
        Some('\'' | '’') => beside.next().is_some_and(char::is_alphanumeric),
        next => next.is_some_and(char::is_alphanumeric),
    }
}

#[cfg(test)]
mod tests {
    use super::Replacement;

    fn replaced(wrong: &str, right: &str, text: &str) -> (String, usize) {
        Replacement { wrong: wrong.into(), right: right.into() }.apply(text)
    }

    #[test]
    fn whole_words_are_replaced_within_their_punctuation() {
        assert_eq!(
            replaced(" shiv  on", "Siobhán", "“Shiv on,” said shiv on's friend. Shiv only."),
            ("“Siobhán,” said Siobhán's friend. Shiv only.".into(), 2)
        );
        assert_eq!(
            replaced("don", "Dawn", "I don't, O'Don, 'Don'"),
            ("I don't, O'Don, 'Dawn'".into(), 1)
        );
        assert_eq!(replaced("émile", "Émile", "Émile or émile"), ("Émile or Émile".into(), 1));
        assert_eq!(replaced("", "x", "a b").1, 0);
    }
}
