//! `--pools`: the attribute that says where a node runs, and the pool for each of its values.

use crate::message::{RawMessage, Result, cite};
use crate::system::{Names, core_count};

pub(crate) struct PoolFlag {
    pub(crate) key: String,
    pools: Vec<PoolChoice>,
}

pub(crate) struct PoolChoice {
    value: String,
    pub(crate) name: String,
    pub(crate) units: u32,
}

impl PoolFlag {
    /// Reads `type:GPU=1,DLA=2`.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let invalid = || {
            let text = format!("`--pools` takes an attribute and pools, not {}", cite(text));
            RawMessage::unplaced(text).help("write it like `type:GPU=1,DLA=2`")
        };
        let (key, list) = text.split_once(':').ok_or_else(invalid)?;
        let mut flag = Self {
            key: key.trim().to_owned(),
            pools: Vec::new(),
        };
        for entry in list.split(',') {
            let (value, units) = entry.rsplit_once('=').ok_or_else(invalid)?;
            let value = value.trim();
            // The number of an engine or a core makes a poor name by itself.
            let is_number = value.starts_with(|c: char| c.is_ascii_digit());
            let name = format!("{}{value}", if is_number { &flag.key } else { "" });
            if value.is_empty() || flag.find(value).is_some() || !Names::is_legal(&name) {
                return Err(invalid());
            }
            flag.pools.push(PoolChoice {
                value: value.to_owned(),
                name,
                units: core_count(units, 0).map_err(|_| invalid())?,
            });
        }
        Ok(flag)
    }

    pub(crate) fn find(&self, value: &str) -> Option<&PoolChoice> {
        self.iter()
            .find(|pool| pool.value.eq_ignore_ascii_case(value))
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &PoolChoice> {
        self.pools.iter()
    }
}
