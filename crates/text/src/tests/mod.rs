mod encoding;
mod grapheme_to_phoneme;
mod language_model;
mod lexicon;
mod normalise;
mod phrase_formats;
mod readings;
mod robustness;

/// A trigram model with a context that is used but not listed (`b a`), and a history without
/// successors but with a weight (`c`).
const ARPA: &str = "\\data\\
ngram 1=6
ngram 2=5
ngram 3=3

\\1-grams:
-0.7 </s>
-99 <s> -0.3
-2 <unk> -0.1
-0.5 a -0.2
-0.6 b -0.25
-0.9 c -0.4

\\2-grams:
-0.2 <s> a -0.15
-0.4 a b -0.05
-0.8 a c -0.35
-0.3 b </s>
-1 <unk> a

\\3-grams:
-0.1 <s> a b
-0.45 a b c
-0.12 b a </s>

\\end\\
";

fn words(text: &str) -> Vec<String> {
    text.split_whitespace().map(str::to_owned).collect()
}
