//! The syntax tree of formulas and of data expressions, and the parsers that build it.
//!
//! All four levels of the language (state formulas, regular formulas, action formulas and data)
//! share one kind of [`Term`], because they share the Boolean operators and the quantifiers. The
//! terms lie in one table, each after its operands, so a deep formula is dropped without recursion.

mod contest;
mod expression;
mod formula;
mod mcl;
mod monotonic;
mod predicate;
mod scanner;
mod specification;
mod temporal;

pub(super) use super::data::Name;
use super::data::{Predefined, Type, Value};
use super::fault::{DEEPEST, Fallible, Fault};
use crate::base::typed_id;
use crate::graph::{Table, impl_id};
pub(super) use contest::{Property, read_properties};
pub(super) use formula::parse_formula;
pub(super) use mcl::parse_mcl;
pub(super) use predicate::{Call, Number, Predicate};
pub(super) use specification::{Constructor, Definition, Specification, parse_specification};
pub(super) use temporal::{Temporal, parse_temporal};

typed_id! {
    /// A term in a table of [`Terms`].
    pub(in crate::logic) TermId
}
impl_id!(TermId);

pub(super) type Terms = Table<TermId, Term>;

/// The language that a formula is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Language {
    Mcrl2,
    /// CADP's Model Checking Language.
    Mcl,
}

/// What kind of question a formula is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Logic {
    MuCalculus,
    Ctl,
    Ltl,
    /// The root is a comparison, and what is asked is the largest value of its number.
    Bound,
}

impl Logic {
    /// Says whether the question is one for [`temporal`](super::temporal).
    pub(super) fn is_temporal(self) -> bool {
        self != Self::MuCalculus
    }
}

#[derive(Clone, Debug)]
pub(super) struct Term {
    pub(super) operator: Operator,
    pub(super) operands: Vec<TermId>,
    /// The term starts at this byte of its sources.
    pub(super) at: usize,
    /// As a regular formula, this term tests states or passes on variables. So what follows it cannot
    /// be expanded beforehand.
    pub(super) tests_or_binds: bool,
    depth: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Operator {
    Literal(Value),
    Not,
    And,
    Or,
    Implies,
    /// Two action formulas agree.
    Equivalent,
    /// The variable takes the next place in the environment, which is a stack of values.
    Quantifier {
        is_universal: bool,
        variable: Variable,
    },

    /// The operands are a regular formula and a state formula.
    Modality {
        is_box: bool,
        /// Hidden steps may come before and after each step of the regular formula.
        is_weak: bool,
    },
    /// The operands are the initial values of the parameters, and then the body.
    Fixpoint {
        is_greatest: bool,
        number: usize,
        parameters: Vec<Variable>,
    },
    /// A use of the fixpoint with this number. The operands are its arguments.
    Recursion(usize),
    /// `val(b)` makes a formula of a Boolean expression.
    Val,
    Predicate(Box<Predicate>),
    Temporal(Temporal),

    Sequence,
    Choice,
    Star,
    Plus,
    /// The operands are a regular formula, its least number of rounds, and perhaps its greatest.
    Repeat,
    /// A path of no steps, which exists where the operand holds, or where it does not.
    Test {
        is_negated: bool,
    },
    /// A path of no steps, which passes on the values of its operands as these variables.
    Assign(Vec<Variable>),
    /// A path of no steps for each value from the first operand to the second, which it passes on.
    Among,
    /// Of the variables that the operand passes on, only those at these places go further.
    Keep(Vec<usize>),

    /// The operands are [`Action`](Self::Action)s. With none, this is `tau`.
    MultiAction,
    Action(Name),
    Quoted(Name),
    /// A regular expression over the text of a label.
    Pattern(Name),
    /// MCL's `{ G !1 ?x:nat where E }`. The operands are the offers, of which the gate is the first,
    /// and then the guard. An offer is an [`Offer`](Self::Offer), or a disjunction of them.
    ActionPattern {
        /// The `...` stands before the offer with this index.
        ellipsis: Option<usize>,
        spelling: Name,
    },
    /// Matches a field of a label that has this type, and the value of the operand if there is one.
    Offer {
        data_type: Option<Type>,
        /// The field is passed on as a variable.
        is_binding: bool,
    },

    /// The variable at this place in the environment.
    Variable(usize),
    /// A constructor, a constant or a function, by its name or its symbol.
    Apply(Name),
    /// A function of MCL that mCRL2 lacks, or defines in another way.
    Predefined(Predefined),
    /// The set of the variable's values that satisfy the operand.
    Comprehension(Variable),
}

impl Operator {
    /// Lists the variables that are in scope in the last operand only.
    pub(super) fn declared(&self) -> &[Variable] {
        match self {
            Self::Quantifier { variable, .. } | Self::Comprehension(variable) => {
                std::slice::from_ref(variable)
            }
            Self::Fixpoint { parameters, .. } => parameters,
            _ => &[],
        }
    }

    /// Says whether this makes a regular formula that is no action formula.
    pub(super) fn is_regular(&self) -> bool {
        use Operator::{Among, Assign, Choice, Keep, Plus, Repeat, Sequence, Star, Test};
        matches!(
            self,
            Sequence | Choice | Star | Plus | Repeat | Test { .. } | Assign(_) | Among | Keep(_)
        )
    }
}

fn add(
    terms: &mut Terms,
    at: usize,
    operator: Operator,
    operands: Vec<TermId>,
) -> Fallible<TermId> {
    use Operator::{ActionPattern, Among, Assign, Choice, Keep, Offer, Plus, Sequence, Test};
    let mut parts = operands.iter().map(|&operand| &terms[operand]);
    let depth = 1 + parts.clone().map(|part| part.depth).max().unwrap_or(0);
    if depth > DEEPEST {
        return Err(Fault::too_deep(at));
    }
    let tests_or_binds = match operator {
        Test { .. } | Assign(_) | Among | Keep(_) => true,
        Offer { is_binding, .. } => is_binding,
        Sequence | Choice | Plus | ActionPattern { .. } => parts.any(|part| part.tests_or_binds),
        _ => false,
    };
    Ok(terms.add(Term {
        operator,
        operands,
        at,
        tests_or_binds,
        depth,
    }))
}

/// Joins `operands` by an associative operator. A single operand stands for itself.
fn join(terms: &mut Terms, operator: Operator, operands: Vec<TermId>) -> Fallible<TermId> {
    match operands[..] {
        [only] => Ok(only),
        _ => add(terms, terms[operands[0]].at, operator, operands),
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Variable {
    pub(super) name: Name,
    pub(super) sort: Sort,
}

impl Variable {
    /// Returns a variable of MCL. Its parser checks types, but cannot know that a number is not negative.
    fn of_type((name, data_type): (Name, Type)) -> Self {
        let sort = match data_type {
            Type::Bool => Sort::Bool,
            Type::Nat => Sort::Number(Some(0)),
            Type::Int | Type::Numeral => Sort::Number(None),
            _ => Sort::Unsupported,
        };
        Self { name, sort }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Sort {
    Bool,
    /// The integers, from the given one on: `Pos`, `Nat` or `Int`.
    Number(Option<i128>),
    /// Lists, sets or bags of the inner sort. The name is that of the constructions that are its values.
    Collection(&'static str, Box<Sort>),
    Named(Name),
    /// Reals and functions.
    Unsupported,
}
