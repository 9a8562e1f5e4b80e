//! The shape of a network, from `config.json`.

use super::{damaged, read_json};
use attune_core::{Error, ErrorKind, Result};
use attune_whisper::{DecoderFile, POSITIONS, SecondEncoderFile};
use serde::Deserialize;
use serde_json::{Value, json};
use std::path::Path;

const FILE: &str = "config.json";

/// The fields have the names that they have in the file.
#[derive(Clone, Copy, Deserialize)]
pub struct Config {
    pub d_model: usize,
    pub num_mel_bins: usize,
    pub encoder_layers: usize,
    pub encoder_attention_heads: usize,
    pub encoder_ffn_dim: usize,
    pub decoder_layers: usize,
    pub decoder_attention_heads: usize,
    pub decoder_ffn_dim: usize,
    pub vocab_size: usize,
    pub max_target_positions: usize,
}

impl Config {
    /// The proportions of OpenAI's multilingual models before large-v3.
    pub const fn of_openai(width: usize, depth: usize) -> Self {
        Self {
            d_model: width,
            num_mel_bins: 80,
            encoder_layers: depth,
            encoder_attention_heads: width / 64,
            encoder_ffn_dim: 4 * width,
            decoder_layers: depth,
            decoder_attention_heads: width / 64,
            decoder_ffn_dim: 4 * width,
            vocab_size: 51_865,
            max_target_positions: 448,
        }
    }

    pub(super) fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE);
        let unsupported = |cause: String| {
            let remedy = "Give the folder of a Whisper that keeps OpenAI's architecture";
            Error::new(ErrorKind::Unsupported, cause, remedy).at(path.display())
        };
        let json: Option<Value> = read_json(folder, FILE)?;
        let json = json.filter(|json| json.get("model_type").is_some());
        let json = json.ok_or_else(|| not_a_checkpoint(folder))?;
        for (field, needed) in [
            ("model_type", json!("whisper")),
            ("activation_function", json!("gelu")),
            ("max_source_positions", json!(POSITIONS)),
            ("tie_word_embeddings", json!(true)),
        ] {
            if let Some(found) = json.get(field).filter(|&found| *found != needed) {
                return Err(unsupported(format!("its {field} is {found}, and not {needed}")));
            }
        }
        let config = Self::deserialize(json)
            .map_err(|why| damaged(&path, format!("it is damaged ({why})")))?;
        match config.field_out_of_range() {
            Some(field) => Err(unsupported(format!("its {field} is out of range"))),
            None => Ok(config),
        }
    }

    /// The integer kernels take their inputs in pairs, so widths must be even.
    fn field_out_of_range(&self) -> Option<&'static str> {
        let is_even_up_to = |most, size| (4..=most).contains(&size) && size % 2 == 0_usize;
        let is_width = |size| is_even_up_to(1 << 14, size);
        let checks = [
            ("d_model", is_width(self.d_model)),
            ("num_mel_bins", is_even_up_to(SecondEncoderFile::MOST_BANDS, self.num_mel_bins)),
            ("encoder_layers", self.encoder_layers > 0),
            ("encoder_attention_heads", self.d_model.is_multiple_of(self.encoder_attention_heads)),
            ("encoder_ffn_dim", is_width(self.encoder_ffn_dim)),
            ("decoder_layers", self.decoder_layers > 0),
            ("decoder_attention_heads", self.d_model.is_multiple_of(self.decoder_attention_heads)),
            ("decoder_ffn_dim", is_width(self.decoder_ffn_dim)),
            (
                "max_target_positions",
                (1..=DecoderFile::MOST_POSITIONS).contains(&self.max_target_positions),
            ),
        ];
        checks.into_iter().find(|(_, holds)| !holds).map(|(field, _)| field)
    }
}

/// Names the things that are often taken for a checkpoint.
fn not_a_checkpoint(folder: &Path) -> Error {
    let has = |file: &str| folder.join(file).exists();
    let (cause, remedy) = if has("adapter_config.json") {
        (
            "it holds only an adapter",
            "Merge it into its model with `merge_and_unload`, and save that",
        )
    } else if has("model.bin") {
        ("it was converted for CTranslate2", "Give the checkpoint that it was converted from")
    } else if has("snapshots") {
        ("it holds a model's revisions", "Give one of the folders within its `snapshots`")
    } else {
        (
            "it has no config.json of a Hugging Face model",
            "Give a folder that `save_pretrained` or `hf download` wrote",
        )
    };
    Error::new(ErrorKind::Unsupported, cause, remedy).at(folder.display())
}
