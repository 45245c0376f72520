//! All the tests of the library's API and of the command. They are one program, since each further
//! one would compile the shared helpers and the generic code again, and link the library again.

// The tests also hold the deprecated fields to their values, since released programs read them.
#![allow(deprecated)]

mod cli;
mod cpn;
mod export;
mod lts;
mod petri;
mod pictures;
mod reduce;
mod support;
mod temporal;
mod view;
mod yard;
