//! Marks each word heard as right or wrong, and says what adaptation changed.

use super::scores::{Score, per_frame};
use crate::lower_case;
use attune_core::enrol::Heard;
use attune_core::score::Edit;
use attune_messages::{Mark, ScoredWords, Word};

pub fn scored_words(said: &[String], score: &Score, before: Option<&Score>) -> ScoredWords {
    ScoredWords {
        words: marked(said, score.heard, before.map(|before| before.heard)),
        errors: score.heard.errors(),
        fit: per_frame([score.log_likelihoods]),
    }
}

/// Each edit with the number of words said before it.
fn placed(heard: &Heard) -> impl Iterator<Item = (usize, Edit)> + '_ {
    heard.edits.iter().scan(0, |next, &edit| {
        let place = *next;
        *next += usize::from(edit != Edit::Insertion);
        Some((place, edit))
    })
}

fn marked(said: &[String], heard: &Heard, before: Option<&Heard>) -> Vec<Word> {
    // Whether each word said, and each gap between them, was heard rightly before.
    let mut word_was_right = vec![true; said.len() + 1];
    let mut gap_was_right = word_was_right.clone();
    for (place, edit) in before.into_iter().flat_map(placed) {
        match edit {
            Edit::Correct => {}
            Edit::Insertion => gap_was_right[place] = false,
            Edit::Substitution | Edit::Deletion => word_was_right[place] = false,
        }
    }
    let mut words = heard.words.iter();
    let mark = |(place, edit): (usize, Edit)| {
        let was_right = match edit {
            // An extra word beside an old error is part of the same confusion.
            Edit::Insertion => {
                gap_was_right[place]
                    && word_was_right[place]
                    && word_was_right[place.saturating_sub(1)]
            }
            _ => word_was_right[place],
        };
        let mark = match (edit == Edit::Correct, was_right) {
            (true, true) => Mark::Right,
            (true, false) => Mark::Corrected,
            (false, true) if before.is_some() => Mark::NewlyWrong,
            (false, _) => Mark::Wrong,
        };
        let missed = edit == Edit::Deletion;
        let text = if missed { said.get(place) } else { words.next() };
        Some(Word { text: lower_case(text?), missed, mark })
    };
    placed(heard).filter_map(mark).collect()
}

#[cfg(test)]
mod tests {
    use super::{Mark::*, *};

    #[test]
    fn gains_and_losses_are_both_marked() {
        let words = |text: &str| text.split(' ').map(String::from).collect::<Vec<_>>();
        let said = words("A B C D E");
        let before = Heard::new(&said, words("X B C Y E"));
        let after = Heard::new(&said, words("A C Z E F"));
        let marks = |heard, before| -> Vec<_> {
            marked(&said, heard, before).iter().map(|word| word.mark).collect()
        };
        assert_eq!(marks(&before, None), [Wrong, Right, Right, Wrong, Right]);
        assert_eq!(
            marks(&after, Some(&before)),
            [Corrected, NewlyWrong, Right, Wrong, Right, NewlyWrong]
        );
        let dropped = &marked(&said, &after, None)[1];
        assert!(dropped.missed && dropped.text == "b");
    }
}
