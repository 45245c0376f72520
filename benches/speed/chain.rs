//! Long, thin LTSs, which take the most rounds for their size.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

/// Writes `length` steps in a row. The last is a `b`, and the others are `a`.
pub fn write(path: &Path, length: u32, is_cycle: bool) {
    let mut out = BufWriter::new(File::create(path).unwrap());
    let (states, end) = if is_cycle {
        (length, 0)
    } else {
        (length + 1, length)
    };
    writeln!(out, "des (0,{length},{states})\n({},b,{end})", length - 1).unwrap();
    (1..length).for_each(|state| writeln!(out, "({},a,{state})", state - 1).unwrap());
    out.flush().unwrap();
}
