//! Alternative ways of saying something, and their combinations.

/// Enough for a date whose day and month could be either way round.
const MOST_FORMS: usize = 64;

/// Each form is upper-case words with spaces between, or is empty. The likeliest is first.
#[derive(Clone, Debug, Default)]
pub(super) struct Forms(Vec<String>);

/// The forms that `|` separates.
impl<T: AsRef<str>> From<T> for Forms {
    fn from(alternatives: T) -> Self {
        alternatives.as_ref().split('|').map(String::from).collect()
    }
}

impl FromIterator<String> for Forms {
    fn from_iter<I: IntoIterator<Item = String>>(all: I) -> Self {
        let mut forms = Vec::new();
        for form in all {
            let form = form.split_whitespace().collect::<Vec<_>>().join(" ");
            if !forms.contains(&form) {
                forms.push(form);
            }
            if forms.len() == MOST_FORMS {
                break;
            }
        }
        Self(forms)
    }
}

impl Forms {
    pub fn or(self, others: impl Into<Self>) -> Self {
        self.0.into_iter().chain(others.into().0).collect()
    }

    pub fn or_if(self, is_possible: bool, others: impl Into<Self>) -> Self {
        if is_possible { self.or(others) } else { self }
    }

    /// Each of these followed by each of `next`, those of the lowest summed rank first.
    pub fn then(&self, next: impl Into<Self>) -> Self {
        let (firsts, seconds) = (&self.0, &next.into().0);
        let of_rank = |sum: usize| {
            let pair =
                move |(n, first)| Some(format!("{first} {}", seconds.get(sum.checked_sub(n)?)?));
            firsts.iter().enumerate().filter_map(pair)
        };
        (0..firsts.len() + seconds.len()).flat_map(of_rank).collect()
    }

    pub fn map(&self, change: impl Fn(&str) -> String) -> Self {
        self.0.iter().map(|form| change(form)).collect()
    }

    pub fn likeliest(&self) -> &str {
        self.0.first().map_or("", String::as_str)
    }

    pub fn into_words(self) -> Vec<Vec<String>> {
        self.0.iter().map(|form| form.split_whitespace().map(String::from).collect()).collect()
    }
}
