use crate::{Lexicon, phrases_in_any_format};

fn list(text: &str) -> attune_base::Result<Vec<String>> {
    phrases_in_any_format(text, &Lexicon::default())
}

#[test]
fn other_recognisers_lists_give_their_phrases() {
    for text in [
        r#"["open the door", "open door", "close the door", "close door", "[unk]"]"#,
        "// mine\n{ \"config\": { \"phrase_list\": [\n\"open the door\", \"open door\",\n\"close the d\\u006for\", \"close door\"] } }",
        "```json\n[\"open the door\", \"open door\", \"close the door\", \"close door\",]\n```\n",
        "open the door /1e-20/\nopen door/1e-5/\nclose the door / 0.1 /\nclose door",
        "#JSGF V1.0 UTF-8 en;\ngrammar doors;\npublic <c> = (open | close) [the] door;",
        "/* doors */ #JSGF V1.0; grammar a.b; // verbs\n<verb> = /2/ open {o} | /1.5/ \"close\";\n\
         public <c> = <a.b.verb> (the | <NULL>) door | never <VOID>;",
        "public <a> = open [the] door;\npublic <b> = close [the] door | <a>;",
    ] {
        let expected = ["open the door", "open door", "close the door", "close door"];
        assert_eq!(list(text).unwrap(), expected, "{text}");
    }
    assert_eq!(list("Speaker 1: off\nSpeaker 2: off").unwrap().len(), 2);
    assert_eq!(list("[noise] and/or 1/2/\n{x} go").unwrap().len(), 2);
}

#[test]
fn what_cannot_be_read_is_named() {
    let doubling = (0..40).map(|n| format!("<r{n}> = <r{0}> <r{0}>;\n", n + 1)).collect::<String>();
    for (text, cause) in [
        ("[\n\"go\",\n'stop']", "line 3: this is not a JSON list"),
        ("{\"go\": 1}", "not a list of phrases"),
        ("<?xml version=\"1.0\"?>\n<grammar/>", "SRGS"),
        ("#ABNF 1.0;\n$a = go;", "ABNF"),
        ("FSG_BEGIN turtle", "finite-state"),
        ("#JSGF V1.0;\n\npublic <a> = (one | two)+;", "line 3: the JSGF grammar repeats"),
        ("public <a> = go [<a>];", "within itself"),
        ("#JSGF V1.0;\nimport <x.y>;", "line 2: the JSGF grammar imports"),
        ("public <a> = <b>;", "\"b\" is not defined"),
        ("public <a> = (go;", "lacks its )"),
        ("public <a> = go\n<b> = stop;", "line 2: "),
        ("#JSGF V1.0;\n<a> = go;", "no public rule"),
        (&format!("public <a> = {};", "(a|b|c) ".repeat(9)), "more than 10000 phrases"),
        (&format!("public <a> = {};", "(".repeat(10_000)), "more than 64 levels"),
        (&format!("public <a> = <r0>;\n{doubling}<r40> = a;"), "MB of phrases"),
    ] {
        let error = list(text).unwrap_err();
        assert!(error.cause.contains(cause), "{error}");
    }
}
