//! The sentences to read: the visitor's own, and then the page's.

const PROMPTS: &str = include_str!("../../../static/prompts.txt");

/// A sentence with fewer words is joined to the next. This also keeps "Dr." with its name.
const FEWEST_WORDS: usize = 5;
/// A longer sentence is cut at its next comma, since a take ends when its reader pauses.
const ENOUGH_WORDS: usize = 15;
const MOST_WORDS: usize = 30;

pub fn built_in() -> impl Iterator<Item = &'static str> + Clone {
    PROMPTS.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
}

/// Cuts running text into pieces that can be read in one breath.
pub fn split(text: &str) -> Vec<String> {
    let (mut prompts, mut words) = (Vec::new(), Vec::new());
    for paragraph in text.replace('\r', "").split("\n\n") {
        for word in paragraph.split_whitespace() {
            words.push(word.to_owned());
            let mark = word.trim_end_matches(['"', '\'', '”', '’', ')']).chars().last();
            let least = match mark {
                Some('.' | '?' | '!') => FEWEST_WORDS,
                Some(',' | ';' | ':') => ENOUGH_WORDS,
                _ => MOST_WORDS,
            };
            if words.len() >= least {
                prompts.push(std::mem::take(&mut words).join(" "));
            }
        }
        prompts.push(std::mem::take(&mut words).join(" "));
    }
    prompts.retain(|prompt| prompt.contains(char::is_alphanumeric));
    prompts
}

#[cfg(test)]
mod tests {
    use super::split;

    #[test]
    fn text_is_cut_at_sentences_and_paragraphs() {
        let text =
            "A title\r\n\r\nDr. Lee said, “Come in\nout of the rain.” We went in at once!\n\n* * *";
        assert_eq!(
            split(text),
            ["A title", "Dr. Lee said, “Come in out of the rain.”", "We went in at once!"]
        );
        assert_eq!(split(&"word ".repeat(70)).len(), 3);
    }
}
