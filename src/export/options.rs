//! Which model to write, and what comes back.

use std::fmt;

use crate::base::words::listed;
use crate::base::{Error, Result};

/// A tool's input language. `Display` gives its short name, such as `promela`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A net for CPN Tools, coloured by default.
    Cpn,
    /// A PNML place/transition net, or a symmetric net if coloured.
    Pnml,
    /// An mCRL2 specification, with `.mcf` formulas.
    Mcrl2,
    /// An LNT module for CADP, with `.mcl` formulas.
    Lnt,
    /// A CSPm script for FDR4.
    Csp,
    /// A Promela model for SPIN.
    Promela,
    /// An SMV model for NuSMV and nuXmv.
    Smv,
    /// A TLA+ module, with a `.cfg` file for TLC.
    Tla,
    /// A B machine for ProB.
    B,
    /// A UMC model, with its formula.
    Umc,
    /// An UPPAAL system, with `.q` queries.
    Uppaal,
    /// A Graphviz drawing of the net.
    Dot,
    /// A yard file that gives the same LTS, which is how a snapshot becomes TOML.
    Yard,
    /// The yard's scheduling kernel, as one C99 header.
    C,
    /// The same kernel, as one Rust file that needs no `std`.
    Rust,
    /// Test cases for a kernel, as JSON Lines. Finding them may mean exploring the yard.
    Tests,
}

/// How a model is built from processes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Style {
    /// One process holds the whole state.
    #[default]
    Sequential,
    /// In mCRL2, LNT and CSPm, each train, endpoint and counter is a process. In Promela and
    /// UPPAAL, each train is a process, and they share their memory.
    Parallel,
}

/// A format, and which of its variants to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    pub(crate) format: Format,
    style: Option<Style>,
    coloured: Option<bool>,
}

/// One file of an export.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct File {
    /// This is the file's name, with no folder.
    pub name: String,
    /// This is the file's whole content.
    pub text: String,
}

impl Format {
    /// The formats of other tools, which `build` writes. The yard and its kernel are not among them.
    pub(crate) const ALL: [Self; 12] = [
        Self::Cpn,
        Self::Pnml,
        Self::Mcrl2,
        Self::Lnt,
        Self::Csp,
        Self::Promela,
        Self::Smv,
        Self::Tla,
        Self::B,
        Self::Umc,
        Self::Uppaal,
        Self::Dot,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Cpn => "cpn",
            Self::Pnml => "pnml",
            Self::Mcrl2 => "mcrl2",
            Self::Lnt => "lnt",
            Self::Csp => "csp",
            Self::Promela => "promela",
            Self::Smv => "smv",
            Self::Tla => "tla",
            Self::B => "b",
            Self::Umc => "umc",
            Self::Uppaal => "uppaal",
            Self::Dot => "dot",
            Self::Yard => "yard",
            Self::C => "c",
            Self::Rust => "rust",
            Self::Tests => "tests",
        }
    }

    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Promela => "pml",
            Self::B => "mch",
            Self::Uppaal => "xta",
            Self::Yard => "toml",
            Self::C => "h",
            Self::Rust => "rs",
            Self::Tests => "jsonl",
            other => other.name(),
        }
    }

    pub(crate) fn styles(self) -> &'static [Style] {
        match self {
            Self::Cpn | Self::Pnml | Self::Dot | Self::Yard => &[],
            Self::C | Self::Rust | Self::Tests => &[],
            Self::Smv | Self::Tla | Self::B | Self::Umc => &[Style::Sequential],
            Self::Mcrl2 | Self::Lnt | Self::Csp | Self::Promela | Self::Uppaal => {
                &[Style::Sequential, Style::Parallel]
            }
        }
    }

    /// Says whether the net is coloured by default, if the format offers that choice.
    fn usual_colouring(self) -> Option<bool> {
        match self {
            Self::Cpn => Some(true),
            Self::Pnml => Some(false),
            _ => None,
        }
    }

    /// Returns the error for a `choice` that this format lacks. It lists the formats that `have`
    /// the choice.
    fn lacks(self, choice: &str, have: impl Fn(&Self) -> bool) -> Error {
        let others = listed(Self::ALL.into_iter().filter(have));
        Error::input(format!("the {self} format has no {choice}"))
            .with_help(format!("the formats that have one are {others}"))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl Style {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Sequential => "sequential",
            Self::Parallel => "parallel",
        }
    }
}

impl Options {
    /// Returns the usual variant of `format`.
    pub fn new(format: Format) -> Self {
        Self {
            format,
            style: None,
            coloured: None,
        }
    }

    /// Picks a style, for a textual language.
    #[must_use]
    pub fn style(mut self, style: Style) -> Self {
        self.style = Some(style);
        self
    }

    /// Picks the coloured net or the place/transition net, for CPN Tools and PNML.
    #[must_use]
    pub fn coloured(mut self, coloured: bool) -> Self {
        self.coloured = Some(coloured);
        self
    }

    pub(super) fn asks_for_colours(self) -> bool {
        self.coloured == Some(true)
    }

    pub(super) fn variants(format: Format) -> Vec<Self> {
        let usual = Self::new(format);
        match (format.styles(), format.usual_colouring()) {
            ([], None) => vec![usual],
            ([], Some(coloured)) => vec![usual, usual.coloured(!coloured)],
            (styles, _) => styles.iter().map(|&style| usual.style(style)).collect(),
        }
    }

    /// Returns the style and the colouring, with the defaults filled in.
    pub(crate) fn resolved(self) -> Result<(Style, bool)> {
        let format = self.format;
        if let Some(style) = self.style.filter(|style| !format.styles().contains(style)) {
            let choice = format!("{} style", style.name());
            return Err(format.lacks(&choice, |other| other.styles().contains(&style)));
        }
        if self.coloured.is_some() && format.usual_colouring().is_none() {
            let choice = "choice of a coloured or an uncoloured net";
            return Err(format.lacks(choice, |other| other.usual_colouring().is_some()));
        }
        let coloured = self.coloured.or(format.usual_colouring());
        Ok((self.style.unwrap_or_default(), coloured == Some(true)))
    }

    /// Returns what follows the yard's name in the variant's usual file name.
    pub(super) fn suffix(self) -> String {
        let unusual = |&coloured: &bool| Some(coloured) != self.format.usual_colouring();
        let variant = match (self.style, self.coloured.filter(unusual)) {
            (_, Some(true)) => "_coloured",
            (_, Some(false)) => "_uncoloured",
            (Some(Style::Parallel), _) => "_par",
            _ if self.format.styles().len() > 1 => "_seq",
            // This suffix keeps the drawing of the net apart from a drawing of its LTS.
            _ if self.format == Format::Dot => "_net",
            // The usual name must not be that of the yard's own file.
            _ if self.format == Format::Yard => "_yard",
            _ if self.format == Format::Tests => "_tests",
            _ => "",
        };
        format!("{variant}.{}", self.format.extension())
    }
}
