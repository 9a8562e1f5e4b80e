use super::words;
use crate::{Lexicon, Readings, normalise};

fn readings(text: &str) -> Readings {
    Readings::of(text, &Lexicon::default())
}

/// The written form, then its spoken ones, the likeliest first.
const FORMS: &str = "
    $7.25 = seven dollars twenty five cents | seven dollars twenty five | seven twenty five | seven dollars and twenty five cents
    £1.05 = one pound five pence | a pound five | one oh five
    3,50 € = three euros fifty cents | three fifty
    a $20 bill = a twenty dollars bill | a twenty dollar bill
    €3bn = three billion euros
    $1.5M = one point five million dollars | one and a half million dollars
    $40k = forty thousand dollars | forty k
    USD 150 = one hundred fifty dollars | a hundred and fifty dollars
    Sept. 21, 1999 = september twenty first nineteen ninety nine | the twenty first of september nineteen ninety nine
    on 3 Feb = on the third of february | on february third | on third february
    the 4th of Jul. = the fourth of jul | the fourth of july
    07/04/2021 = july fourth twenty twenty one | the seventh of april two thousand and twenty one | seven four twenty twenty one
    31.12.2005 = the thirty first of december two thousand five | december thirty first twenty oh five
    1987-11-02 = november second nineteen eighty seven | the second of november nineteen eighty seven
    6/30/09 = june thirtieth oh nine | june thirtieth two thousand nine
    7:45 p.m. = seven forty five p m | quarter to eight p m
    9am = nine a m | nine o'clock in the morning
    14:30 = fourteen thirty | half past two | two thirty
    -5°C = minus five degrees celsius | negative five degrees
    350 °F = three hundred fifty degrees fahrenheit | three fifty degrees
    1 lb = one pound | a pound
    2.5km = two point five kilometers | two and a half kilometers | two point five k
    60 mph = sixty miles per hour | sixty miles an hour | sixty m p h
    5-10 min = five to ten minutes
    1/2 tsp = one half teaspoons | half a teaspoon
    100 m = one hundred m | a hundred meters
    30% = thirty percent | thirty per cent
    Ask the FDA = ask the fda | ask the f d a
    two DVDs = two dvds | two d v d's
    Use USB3 = use usb three | use u s b three
    Louis XIV = louis the fourteenth | louis fourteen
    World War II = world war two | world war the second
    Charles I = charles i | charles the first
    10.4.0 = ten point four point zero | ten point four point oh | ten dot four dot zero | ten four zero
    v1.2 = v one point two
    112 = one hundred twelve | one one two | one twelve | a hundred and twelve
    Room 305 = room three hundred five | room three oh five | room three zero five
    1506 = fifteen oh six | fifteen hundred and six | one thousand five hundred and six
    555-0100 = five hundred fifty five zero one zero zero | five five five oh one double oh
    3-1 = three one | three to one
    4x4 = four x four | four by four
    1 1/2 = one one half | one and a half
    Dr. Who St. = dr who st | doctor who street
    No. 9 = no nine | number nine
    jo@mail.com = jo at mail com | jo at mail dot com";

#[test]
fn a_written_form_has_each_of_its_spoken_ones() {
    let mut missing = Vec::new();
    for (written, forms) in FORMS.lines().filter_map(|line| line.split_once(" = ")) {
        let (readings, written) = (readings(written), written.trim());
        let listed = readings.sentences(600);
        for (rank, form) in forms.split('|').map(|form| words(&form.to_uppercase())).enumerate() {
            let is_first = rank > 0 || readings.likeliest() == form;
            if !(is_first && readings.nearest(&form) == form && listed.contains(&form)) {
                missing.push(format!("{written}: {form:?}, not {:?}", readings.likeliest()));
            }
        }
    }
    assert!(missing.is_empty(), "{missing:#?}");
}

#[test]
fn a_reading_does_not_bend_to_other_words() {
    for (written, heard, nearest) in [
        ("Call 112", "CALL ONE ONE THREE", "CALL ONE ONE TWO"),
        ("Pay $7.25", "", "PAY SEVEN TWENTY FIVE"),
        ("Then I left us", "THEN THE FIRST LEFT U S", "THEN I LEFT US"),
        ("IT IS US", "I T IS U S", "IT IS US"),
    ] {
        assert_eq!(readings(written).nearest(&words(heard)), words(nearest));
    }
}

#[test]
fn remarks_and_speaker_labels_count_as_nothing() {
    for text in [
        "[phone rings loudly] we left",
        "we[00:12:31]left [?]",
        "we (laughs) left (clears throat).",
        "(01:05) we {background noise} left <long pause>",
        "Speaker 2: we *sighs* left",
        "[0:04] SPEAKER_01: we\nInterviewer: left",
        "00:00:01,000 --> 00:00:02,500\n<i>we</i> [music] left",
    ] {
        let spoken = normalise(text);
        assert!(spoken == ["WE", "LEFT"], "{text}: {spoken:?}");
    }
}

#[test]
fn what_may_be_a_remark_counts_only_if_it_was_said() {
    let readings = readings("Mary Jones: we (a dog barks) left");
    for heard in ["WE LEFT", "WE A DOG BARKS LEFT", "MARY JONES WE LEFT"].map(words) {
        assert_eq!(readings.nearest(&heard), heard);
    }
    assert_eq!(readings.sentences(9), [words("MARY JONES WE A DOG BARKS LEFT")]);
}

#[test]
fn slots_point_into_the_text() {
    let text = "Café [noise] on Jan. 5, 2 kg!";
    let written: Vec<_> = readings(text).slots().iter().map(|s| &text[s.written.clone()]).collect();
    assert_eq!(written, ["Café", "on", "Jan. 5,", "2 kg!"]);
}

#[test]
fn the_grammar_accepts_the_readings_and_nothing_else() {
    let readings = readings("(so) 20 to (well) 1 lb");
    let grammar = readings.grammar();
    let (mut accepted, mut open) = (Vec::new(), vec![(grammar.start(), Vec::new())]);
    while let Some((history, said)) = open.pop() {
        for step in grammar.successors(history) {
            let word = grammar.words()[step.word as usize].clone();
            open.push((step.next, [said.clone(), vec![word]].concat()));
        }
        accepted.extend(grammar.end_log_prob(history).is_finite().then_some(said));
    }
    assert_eq!(
        accepted.len(),
        readings.slots().iter().map(|slot| slot.forms.len()).product::<usize>()
    );
    assert!(accepted.iter().all(|said| readings.nearest(said) == *said));
}
