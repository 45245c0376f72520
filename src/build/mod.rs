//! The whole job for one yard: its verdict, its LTS and quotients, its report and every export.

mod facts;
mod folder;
mod index;
mod lts_files;

use std::path::{Path, PathBuf};

use crate::base::{Context, ErrorKind, Result};
use crate::check::{Verdict, check};
use crate::explore;
use crate::export::{self, Format, Options, Style};
use crate::lts::{Dialect, Size};
use crate::model::Model;
use crate::net::Net;
use crate::reduce::Equivalence;
use crate::report;
use facts::Facts;
use folder::Folder;
use index::Index;
pub(crate) use lts_files::MOST_TRANSITIONS;

/// CPN Tools also gets nets of only the first 2, 3, 4 and so on trains. Unless the yard is
/// [plain](Net::routes), that series stops at this many trains.
const MOST_FIRST_TRAINS: usize = 8;

/// Where a build goes, and how it writes the LTS.
pub(crate) struct Settings {
    /// The build writes into this folder. The default is `out/<the yard's name>`.
    pub(crate) folder: Option<PathBuf>,
    /// Whether to write the LTS even if it has over [`MOST_TRANSITIONS`] transitions.
    pub(crate) force: bool,
    /// The quotient is taken under this equivalence. The default is strong bisimilarity.
    pub(crate) equivalence: Option<Equivalence>,
    /// The quotient with plain labels ignores the model's relabelling, but for this dialect.
    pub(crate) dialect: Option<Dialect>,
}

/// What a build found and wrote.
pub(crate) struct Built {
    pub(crate) verdict: Verdict,
    pub(crate) folder: PathBuf,
    pub(crate) files: Vec<String>,
    /// This is the listing that the user sees. Each entry is a file name or a pattern such as
    /// `*.cpn`, and a description of what it holds.
    pub(crate) contents: Vec<(String, String)>,
    /// This has the size of each quotient under its key in the JSON, which is `min` or `plain`.
    pub(crate) quotients: Vec<(&'static str, Size)>,
    /// If an LTS was written, it has this many of the trains.
    pub(crate) lts_trains: Option<usize>,
}

struct Build<'a> {
    model: &'a Model,
    net: &'a Net,
    settings: &'a Settings,
    context: &'a Context,
    stem: String,
    folder: Folder,
    index: Index,
    contents: Vec<(String, String)>,
    quotients: Vec<(&'static str, Size)>,
    lts_trains: Option<usize>,
}

/// Checks a yard and writes all its files, which appear together or not at all.
pub(crate) fn build(model: &Model, settings: &Settings, context: &Context) -> Result<Built> {
    let net = model.yard()?;
    settings
        .equivalence
        .map(Equivalence::require_quotient)
        .transpose()?;
    let verdict = check(net, context)?;
    let stem = folder::file_name(net.name());
    let path = settings
        .folder
        .clone()
        .unwrap_or_else(|| Path::new("out").join(&stem));
    let mut build = Build {
        model,
        net,
        settings,
        context,
        stem,
        folder: Folder::create(path.clone())?,
        index: Index::default(),
        contents: Vec::new(),
        quotients: Vec::new(),
        lts_trains: None,
    };
    build.lts_files(verdict.counts.as_ref())?;
    let mut page = format!("{}.html", build.stem);
    // Some file systems ignore case.
    if page.eq_ignore_ascii_case(index::NAME) {
        page = format!("{}_report.html", build.stem);
    }
    (build.folder).add_text(&page, &report::page(net, &verdict, context)?)?;
    let what = "the track diagram, the verdict and a replay";
    build.index.add_page(&page, what);
    build.contents.push((page, what.to_owned()));
    let facts = Facts::of_verdict(net, &verdict);
    build.exports(&facts)?;
    (build.folder).add_text(index::NAME, &build.index.into_page(net.name(), &facts)?)?;
    let what = "all files by tool, with commands and answers; also PNML, DOT and nine more tools";
    build
        .contents
        .push((index::NAME.to_owned(), what.to_owned()));
    Ok(Built {
        verdict,
        folder: path,
        files: build.folder.commit(context)?,
        contents: build.contents,
        quotients: build.quotients,
        lts_trains: build.lts_trains,
    })
}

impl Build<'_> {
    fn exports(&mut self, facts: &Facts) -> Result<()> {
        for (options, name) in export::variants(self.net) {
            self.add_export(self.net, options, name, facts)?;
        }
        // CPN Tools cannot explore the whole of a large yard, so it also gets nets with fewer
        // trains.
        let trains = self.net.trains.len();
        // A snapshot can have hundreds of trains, and each of its files is large.
        let end = if self.net.routes().is_some() {
            trains
        } else {
            trains.min(MOST_FIRST_TRAINS + 1)
        };
        let mut smaller = Vec::new();
        for count in (2..end).rev() {
            smaller.push((count, self.facts_of_first(count, facts)?));
        }
        for coloured in [true, false] {
            let cpn = Options::new(Format::Cpn).coloured(coloured);
            let whole = export::usual_name(self.net, cpn);
            let stem = whole.trim_end_matches(".cpn");
            let name = |trains: usize| format!("{stem}_first{trains}.cpn");
            let old: Vec<String> = (end.max(2)..)
                .map(name)
                .take_while(|name| self.folder.path().join(name).exists())
                .collect();
            old.into_iter().for_each(|name| self.folder.skip(name));
            for &(count, ref facts) in &smaller {
                let fewer = self.net.with_trains(|train| train.index() < count);
                self.add_export(&fewer, cpn, name(count), facts)?;
            }
        }
        let counts = match trains {
            0..=2 => String::new(),
            _ if end == trains => format!(", for each count from 2 trains to {trains}"),
            _ => format!(", for all trains and for each count from 2 to {MOST_FIRST_TRAINS}"),
        };
        self.contents.push((
            "*.cpn".to_owned(),
            format!("the net for CPN Tools, coloured and uncoloured{counts}"),
        ));
        Ok(())
    }

    /// Counts the states of the first trains, if that is likely to be quick. `whole` is about all trains.
    fn facts_of_first(&self, count: usize, whole: &Facts) -> Result<Facts> {
        if count > MOST_FIRST_TRAINS || whole.counts.is_none() {
            return Ok(Facts::default());
        }
        let fewer = self.net.with_trains(|train| train.index() < count);
        match explore::counts(&fewer, &self.context.silent()) {
            Err(error) if error.kind() == ErrorKind::Limit => Ok(Facts::default()),
            counts => counts.map(Facts::of_counts),
        }
    }

    fn add_export(
        &mut self,
        net: &Net,
        options: Options,
        name: String,
        facts: &Facts,
    ) -> Result<()> {
        let (files, commands) = match export::with_commands(net, options, &name, self.context) {
            // A yard that is too large for one tool still gets the models for the others.
            Err(error) if error.kind() == ErrorKind::Limit => {
                (self.context).note(format!("{name} is left out: {}", error.message()));
                self.folder.skip(name);
                return Ok(());
            }
            export => export?,
        };
        (files.iter()).try_for_each(|file| self.folder.add_text(&file.name, &file.text))?;
        let mut what = match (options.format, options.resolved()?) {
            (Format::Cpn | Format::Pnml, (_, true)) => "the coloured net",
            (Format::Cpn | Format::Pnml, (_, false)) => "the uncoloured net",
            (_, (Style::Sequential, _)) => "the model as one process",
            (_, (Style::Parallel, _)) => "the model as parallel processes",
        }
        .to_owned();
        if net.trains.len() < self.net.trains.len() {
            what += &format!(" of only the first {} trains", net.trains.len());
        } else if name.ends_with(".xml") {
            what += ", for the editor";
        }
        let names = files.into_iter().map(|file| file.name).collect();
        (self.index).add_export(options.format, what, (names, commands), facts);
        Ok(())
    }
}
