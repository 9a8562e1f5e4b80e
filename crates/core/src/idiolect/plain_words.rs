//! Describes habits of pronunciation for someone who knows no phonetics.

use super::habits::Habit;
use super::occurrences::Change;

/// Each of CMUdict's phones, its usual spelling, and a word that has it.
#[rustfmt::skip]
const SOUNDS: [(&str, &str, &str); 39] = [
    ("AA", "ah", "father"), ("AE", "a", "cat"), ("AH", "uh", "cup"), ("AO", "aw", "law"),
    ("AW", "ow", "cow"), ("AY", "i", "time"), ("B", "b", "bed"), ("CH", "ch", "chair"),
    ("D", "d", "day"), ("DH", "th", "this"), ("EH", "e", "bed"), ("ER", "er", "her"),
    ("EY", "ay", "day"), ("F", "f", "fish"), ("G", "g", "go"), ("HH", "h", "hat"),
    ("IH", "i", "sit"), ("IY", "ee", "see"), ("JH", "j", "jam"), ("K", "k", "key"),
    ("L", "l", "leg"), ("M", "m", "man"), ("N", "n", "no"), ("NG", "ng", "sing"),
    ("OW", "o", "go"), ("OY", "oy", "boy"), ("P", "p", "pen"), ("R", "r", "red"),
    ("S", "s", "see"), ("SH", "sh", "shoe"), ("T", "t", "tea"), ("TH", "th", "thin"),
    ("UH", "oo", "book"), ("UW", "oo", "food"), ("V", "v", "van"), ("W", "w", "we"),
    ("Y", "y", "yes"), ("Z", "z", "zoo"), ("ZH", "s", "measure"),
];

/// Phones of any other set go by their names.
pub(super) fn describe(habit: &Habit, names: &[String]) -> String {
    let is_english = SOUNDS.iter().all(|(phone, ..)| names.iter().any(|name| name == phone));
    let sound = |phone: u8| {
        let name = &names[usize::from(phone)];
        match SOUNDS.iter().find(|(known, ..)| is_english && known == name) {
            Some((_, spelling, word)) => format!("“{spelling}” (as in “{word}”)"),
            None => format!("“{name}”"),
        }
    };
    let own = sound(habit.phone);
    match habit.change {
        Change::Swapped(other) => format!("Your {own} often sounds like {}.", sound(other)),
        Change::Dropped => format!("Your {own} is often not heard at the end of a word."),
        Change::Followed(_) => {
            format!("Your {own} often has a short vowel after it at the end of a word.")
        }
    }
}
