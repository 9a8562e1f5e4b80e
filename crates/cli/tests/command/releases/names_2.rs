//! The public paths, fields, variants and methods that release 2 added.

mod core_adapt {
    use attune_core::adapt::{Example, Family, Method};
    fields!(Example { clip, transcript, alignment, .. });
    fields!(Family { name, title, summary, parts, language_part, methods, .. });
    members!(Family: default_method method_or_default decode_options);
    members!(Method: estimate);
}

mod core_audio {
    use attune_core::audio::{Reader, Resampler};
    members!(Reader: only_channel declared_seconds next_block progress finish);
    members!(Resampler: new push finish);
}

mod core_features {
    use attune_core::features::Cepstra;
    members!(Cepstra: is_same_recording);
}

mod core_model {
    use attune_core::model::Analysis;
    members!(Analysis: new cepstra features);
}

mod core_recogniser {
    use attune_core::recogniser::{Idiolect, Listener, OwnWords, Profile, Recogniser};
    members!(Idiolect: habits written_forms warnings);
    members!(OwnWords: add_list add_text list text is_empty);
    members!(Listener: segmenter);
    members!(Profile: words with_words);
    members!(Recogniser: idiolect idiolect_of listener_for listener_with recognise_clip screen_clip
        label_clip profile_of restore_as examples_of readings choices_said transcript_said
        transcribe preview transcribe_all recognise_all);
}

mod core_score {
    use attune_core::score::comparable;
}

mod core_text {
    use attune_core::text::{Lexicon, Readings, Slot, text_cell};
    members!(Lexicon: read);
    members!(Readings: of slots likeliest words nearest choices_nearest);
    fields!(Slot { written, forms, .. });
}

mod core_transcribe {
    use attune_core::transcribe::{
        AlignedWord, Aligner, DOUBTFUL, Format, Segment, Segmenter, Span, SpokenWord, Utterance,
        Word, Writer,
    };
    fields!(AlignedWord { text, spoken, phones, .. });
    members!(AlignedWord: time segments);
    members!(Aligner: new push finish);
    fields!(Span { label, start, end, .. });
    variants!(Format: Text Srt Vtt Ctm);
    members!(Format: write);
    members!(Writer: new push finish);
    fields!(Segment { start, end, text, words, phrase, .. });
    members!(Segment: from_text spoken follow);
    fields!(SpokenWord { word, start, end, confidence, .. });
    fields!(Word { text, start, end, confidence, spoken, .. });
    members!(Segmenter: new for_phrases cut push finish unfinished seconds);
    fields!(Utterance { first_sample, samples, .. });
    members!(Utterance: whole start end);
}

mod train {
    use attune_train::Training;
    members!(Training: with_sounds);
}

mod train_augment {
    use attune_train::augment::Sounds;
    members!(Sounds: read);
}

mod train_data {
    use attune_train::data::{open_audio, read_lexicon_for};
}

mod train_detector {
    use attune_train::detector::learn;
}

mod train_language {
    use attune_train::language::{Options, build_with};
    members!(Options: LARGE);
}

mod train_neural {
    use attune_train::neural::{train, train_bases};
}

mod train_room {
    use attune_train::room::write_dir_with;
}
