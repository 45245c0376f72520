//! The options that several commands share.

use std::num::NonZeroU16;
use std::time::Duration;

use clap::{Args, ValueEnum};

use crate::base::EngineKind;
use crate::yard::{LARGEST_LIMIT, Selection};

#[derive(Args)]
#[command(next_help_heading = "General options")]
pub(super) struct GeneralOptions {
    /// Print the result as JSON
    #[arg(long, global = true)]
    pub(super) json: bool,

    /// Print no progress and no notes
    #[arg(long, short, global = true)]
    pub(super) quiet: bool,

    /// Use N threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = parse_threads)]
    pub(super) threads: Option<NonZeroU16>,

    /// Exit 3 rather than use more memory, such as 500M or 4GiB [default: nine tenths of what the
    /// machine or its container has]
    #[arg(long, global = true, value_name = "SIZE", value_parser = parse_size)]
    pub(super) max_memory: Option<u64>,

    /// Explore with this engine, and exit 2 if it declines
    #[arg(long, global = true, default_value = "auto", ignore_case = true)]
    engine: EngineName,

    /// Refuse a yard or a formula that has warnings, with exit 2
    #[arg(long, global = true)]
    pub(super) deny_warnings: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    /// The one that suits the input
    Auto,
    /// One bit for each combination of positions; for yards with no choice of route
    Grid,
    /// Each reachable state in a hash table
    Hashed,
    /// Decision diagrams, for any number of states; finds quotients, but cannot list a whole LTS
    Symbolic,
}

impl GeneralOptions {
    pub(super) fn engine(&self) -> Option<EngineKind> {
        match self.engine {
            EngineName::Auto => None,
            EngineName::Grid => Some(EngineKind::Grid),
            EngineName::Hashed => Some(EngineKind::Hashed),
            EngineName::Symbolic => Some(EngineKind::Symbolic),
        }
    }
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Yard options")]
pub(super) struct YardOptions {
    /// Keep only the first N trains
    #[arg(long, value_name = "N")]
    first: Option<usize>,

    /// Keep only these trains, by number or name: 0,2,4-6,blue2
    #[arg(long, value_name = "LIST")]
    trains: Option<String>,

    /// Give a section another limit; repeatable
    #[arg(long, value_name = "SECTION=N", value_parser = parse_limit)]
    limit: Vec<(String, u32)>,

    /// Drop every section
    #[arg(long, conflicts_with = "limit")]
    no_sections: bool,
}

impl YardOptions {
    pub(super) fn any(&self) -> bool {
        self.first.is_some() || self.trains.is_some() || !self.limit.is_empty() || self.no_sections
    }

    pub(super) fn selection(&self) -> Selection {
        let mut selection = Selection::default();
        if let Some(count) = self.first {
            selection = selection.first(count);
        }
        if let Some(list) = &self.trains {
            selection = selection.trains(list);
        }
        if self.no_sections {
            selection = selection.no_sections();
        }
        self.limit
            .iter()
            .fold(selection, |selection, (name, limit)| {
                selection.limit(name, *limit)
            })
    }
}

fn parse_limit(text: &str) -> Result<(String, u32), String> {
    let (name, limit) = text
        .rsplit_once('=')
        .ok_or("write it as SECTION=N, such as A=8")?;
    let limit = limit
        .trim()
        .parse()
        .map_err(|_| format!("a limit is a whole number from 0 to {LARGEST_LIMIT}"))?;
    Ok((name.trim().to_owned(), limit))
}

fn parse_threads(text: &str) -> Result<NonZeroU16, String> {
    const MOST: u16 = 1024;
    let threads = text
        .parse::<NonZeroU16>()
        .ok()
        .filter(|threads| threads.get() <= MOST);
    threads.ok_or_else(|| format!("give a whole number from 1 to {MOST}"))
}

pub(super) fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.trim().parse().ok().filter(|&it: &f64| it > 0.0);
    (seconds.and_then(|it| Duration::try_from_secs_f64(it).ok()))
        .ok_or_else(|| "give a positive number of seconds, such as 60 or 0.5".to_owned())
}

fn parse_size(text: &str) -> Result<u64, String> {
    let size = text
        .parse::<bytesize::ByteSize>()
        .ok()
        .filter(|size| size.0 > 0);
    size.map(|size| size.0)
        .ok_or_else(|| "give a size such as 500M or 4GiB".to_owned())
}
