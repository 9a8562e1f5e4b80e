//! Every public path of release 1, with its types' fields, variants and methods.

mod core {
    use attune_core::{Error, ErrorKind, Result, SAMPLE_RATE};
    fields!(Error { kind, cause, remedy });
    variants!(ErrorKind: Malformed Unsupported OverLimit NoSpeech WrongText Mismatch MissingPart
        InvalidOption Io);
}

mod core_adapt {
    use attune_core::adapt::{Adapted, FAMILIES, Family, Knob, Method, Report, Sentence, Settings};
    fields!(Adapted { voice, report });
    fields!(Family { name, title, summary, parts, methods, .. });
    members!(Family: named method unadapted);
    fields!(Knob { default, least, most });
    fields!(Method { name, title, summary, parts, rank, dim_rank, prior_weight, .. });
    members!(Method: adapt);
    fields!(Report { frames, free_parameters, choices, fallback });
    fields!(Sentence { cepstra, transcript, alignment });
    fields!(Settings { rank, dim_rank, prior_weight });
    members!(Settings: check);
}

mod core_audio {
    use attune_core::audio::{
        Clip, MAX_CHANNELS, MAX_FILE_BYTES, MAX_SECONDS, RATES, Warning, resample,
    };
    variants!(Warning: NarrowBand Clipped Truncated Damaged DeadChannel);
    fields!(Clip { samples, warnings });
    members!(Clip: decode from_channels to_wav check_fit_to_adapt_on seconds);
}

mod core_features {
    use attune_core::features::{
        CEPSTRA, Cepstra, FRAMES_PER_SECOND, Frames, Projection, spectrogram, splice,
    };
    members!(Frames: new zeros dim len is_empty values values_mut row rows rows_mut slice columns
        transformed);
    members!(Projection: INPUTS deltas from_matrix followed_by matrix dim apply);
    fields!(Cepstra { frames, first_sample, channel });
    members!(Cepstra: new time_of slice is_well_formed);
}

mod core_model {
    use attune_core::model::{
        AcousticModel, Fit, Gmm, GmmEmissions, GmmScorer, Hmm, Parts, PhoneSet, SILENCE,
        STATES_PER_PHONE, Subject, Tree, TreeNode, Triphone, Unadapted, Voice,
    };
    fields!(AcousticModel { hmm, projection, gmm });
    members!(AcousticModel: features to_bytes from_bytes);
    fields!(Gmm { dim, starts, weights, means, variances });
    members!(Gmm: empty state_count gaussian_count gaussians_of mean variance typical_deviations);
    fields!(Hmm { stay, .. });
    members!(Hmm: new phones tree state_count phones_of_states);
    members!(Parts: EXTENSION ACOUSTIC LANGUAGE SPELLING new id acoustic scorer has file_name
        require_made_for);
    members!(GmmScorer: new emissions);
    members!(PhoneSet: contains);
    variants!(Subject: LeftPhone RightPhone WordPosition);
    fields!(Tree { nodes });
    members!(Tree: monophones state);
    variants!(TreeNode: Leaf Question);
    fields!(Triphone { left, phone, right, word_position });
    members!(Triphone: WORD_POSITIONS word_position answer);
    fields!(Fit { alignment, log_likelihoods });
    members!(Fit: along total per_frame);
}

mod core_psm {
    use attune_core::psm::{DURATIONS, Layout, Psm, SegmentStatistics};
    fields!(Psm { weights, trajectories, variances, durations });
    members!(Psm: PART constant layout parameters posteriors to_file untrained);
    fields!(Layout { dim, order });
    members!(Layout: HIGHEST_ORDER squares sums power segments size);
    members!(SegmentStatistics: new push append_to);
}

mod core_recogniser {
    use attune_core::recogniser::{
        Listener, MAX_SENTENCES, Profile, Recogniser, Recognition, Screened, Vocabulary,
    };
    members!(Listener: unpronounceable_words);
    fields!(Recognition { words, phrase });
    variants!(Vocabulary: Free Digits Phrases);
    members!(Profile: family method settings sentence_count);
    fields!(Screened { sentence, warning });
    members!(Recogniser: decode_options listener recognise new with_language parts language_model
        phrase_list words transcript screen first_pass profile restore rebuild sentences_of);
}

mod core_score {
    use attune_core::score::{Edit, WordErrors, align_words, matched_pairs_p_value};
    variants!(Edit: Correct Substitution Deletion Insertion);
    fields!(WordErrors { words, substitutions, deletions, insertions });
    members!(WordErrors: errors percent);
}

mod core_search {
    use attune_core::search::{
        Alignment, BLOCK, DecodeOptions, Decoder, Emissions, Hypothesis, Pronouncer, Segment,
        Transcript, align,
    };
    fields!(Alignment { segments, words, score });
    members!(Alignment: states triphones phones);
    fields!(Segment { state, phone, position, start, end });
    members!(Segment: frames);
    fields!(DecodeOptions { language_weight, word_penalty, pause_penalty, beam, max_active });
    members!(DecodeOptions: for_features);
    members!(Decoder: new unpronounceable_words decode n_best);
    fields!(Hypothesis { words, score, complete });
    members!(Pronouncer: new pronounce transcript);
    fields!(Transcript { words, pronunciations });
}

mod core_store {
    use attune_core::store::{Quantised, Stored, checksum, require};
    members!(Quantised: new columns rows has_shape values);
}

mod core_text {
    use attune_core::text::{
        Language, LanguageModel, Lexicon, MAX_TEXT_BYTES, NGrams, Spelling, Successor,
        content_lines, decode, inert_cell, normalise, normalise_for, phrase_list,
    };
    fields!(Language { lexicon, model });
    members!(LanguageModel: parse_arpa phrases word_loop words start history_count successors
        backoff end_log_prob advance sentence_log_prob);
    fields!(Successor { word, log_prob, next });
    members!(Lexicon: parse phones pronunciations words len is_empty);
    members!(NGrams: into_model SENTENCE_START SENTENCE_END new insert pruned);
    members!(Spelling: learn phones pronounce);
}

mod train {
    use attune_train::{
        Checkpoints, FamilyOptions, GmmOptions, PartFiles, Progress, Quiet, Training,
        create_folder, read_clip, read_clips, read_model, read_profile, train_family, train_gmm,
    };
    members!(Checkpoints: in_folder none);
    fields!(GmmOptions { states, gaussians, plain_deltas });
    fields!(FamilyOptions { trajectory_order });
    fields!(Training { corpus, spelling_file, checkpoints });
    members!(Training: prepare align);
}

mod train_augment {
    use attune_train::augment::{augment, change_speed};
}

mod train_bases {
    use attune_train::bases::learn;
}

mod train_corpus {
    use attune_train::corpus::{Aligned, Corpus, Speaker, Take, align_takes, reproject};
    fields!(Aligned { take, alignment, features });
    fields!(Take { id, speaker, cepstra, before_room, transcript });
    members!(Take: as_heard dry);
    fields!(Speaker { name, person, speed, in_room });
    members!(Speaker: is_original);
    fields!(Corpus { phones, speakers, takes, fingerprint });
    members!(Corpus: prepare original_hours);
}

mod train_data {
    use attune_train::data::{
        Utterance, read_arpa, read_dir, read_dir_untranscribed, read_lexicon, read_text,
        write_atomically,
    };
    fields!(Utterance { id, speaker, audio, segment, text });
}

mod train_language {
    use attune_train::language::{Fit, Options, build, measure};
    fields!(Options { words, ngrams });
    fields!(Fit { words, unknown_words, perplexity });
}

mod train_room {
    use attune_train::room::{DEFAULT_SEED, simulate, write_dir};
}

mod train_sgmm {
    use attune_train::sgmm::{SgmmOptions, train};
    fields!(SgmmOptions { gaussians, substates, subspace_size });
}

mod train_sgmm_cross_lingual {
    use attune_train::sgmm::cross_lingual::{
        Curve, Options, Outcome, Point, Row, Source, Target, run,
    };
    variants!(Source: Model Speech);
    fields!(Target { training, test, lexicon, language });
    fields!(Options { subspace_sizes, taus });
    members!(Options: check);
    fields!(Outcome { tuning_speakers, reported_speakers, rows, curves });
    fields!(Row { system, subspace_size, tau, language_weight, errors, p_value, tuning_errors });
    fields!(Curve { prior, subspace_size, points });
    fields!(Point { tau, training_log_likelihood, tuning_errors });
}

mod train_spelling {
    use attune_train::spelling::{Accuracy, held_out_accuracy};
    fields!(Accuracy { words, correct });
}
