//! The choices that a user can make about how the file of a net is read.

/// How a PNML or .cpn file is read. The default reads the file's one net as it stands. A .cpn file
/// refuses [`net`](Self::net) and [`mark`](Self::mark).
///
/// ```
/// let options = yardnet::petri::ReadOptions::default().net("order").mark("start", 2);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ReadOptions {
    pub(super) net: Option<String>,
    pub(super) ignore_time: bool,
    pub(super) ignored_elements: Vec<String>,
    pub(super) marks: Vec<(String, u32)>,
}

impl ReadOptions {
    /// Picks one of a file's several nets, by its id or its name.
    #[must_use]
    pub fn net(mut self, name: impl Into<String>) -> Self {
        self.net = Some(name.into());
        self
    }

    /// Reads a timed net as untimed. The untimed net has every run of the timed one, and may have
    /// more.
    #[must_use]
    pub fn ignore_time(mut self) -> Self {
        self.ignore_time = true;
        self
    }

    /// Reads the file as if it had no element and no attribute called `name`, in any case. This
    /// gets past an editor's extension that yardnet refuses, and may change what the net does.
    #[must_use]
    pub fn ignore_element(mut self, name: impl Into<String>) -> Self {
        self.ignored_elements.push(name.into());
        self
    }

    /// Starts `place` with `tokens` tokens, whatever the file says. A place is known by its id or
    /// its name, and one colour of a coloured place as `name(colour)`.
    #[must_use]
    pub fn mark(mut self, place: impl Into<String>, tokens: u32) -> Self {
        self.marks.push((place.into(), tokens));
        self
    }

    pub(super) fn without_marks(&self) -> Self {
        let marks = Vec::new();
        Self {
            marks,
            ..self.clone()
        }
    }
}
