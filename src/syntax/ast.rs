//! The syntax tree: what a rule file says, with the place of each part.

use super::diagnostic::Severity;
use super::source::{Source, Span};
use std::fmt;
use std::sync::Arc;

#[derive(Debug)]
pub struct File {
    pub source: Arc<Source>,
    pub rules: Vec<Arc<Block>>,
    pub amendments: Vec<Arc<Block>>,
    pub entities: Vec<Arc<Entity>>,
    pub enumerations: Vec<Arc<Enumeration>>,
    pub functions: Vec<Arc<Function>>,
    pub tables: Vec<Arc<Table>>,
    pub tests: Vec<Arc<Test>>,
}

#[derive(Clone)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// A name, with or without what qualifies it: `policy.reserve`. Only the model knows whether the first word is an
/// entity, an instance or an enumeration. `name` holds all the other words, as in `policy` and `spouse.alive`.
#[derive(Clone)]
pub struct Path {
    pub entity: Option<Name>,
    pub name: Name,
}

/// A rule or an amendment.
#[derive(Debug)]
pub struct Block {
    pub name: Name,
    pub citation: Option<String>,
    pub entity: Option<Name>,
    /// Whether it is computed for the entity of each rule that uses it.
    pub is_for_any_entity: bool,
    /// The amendment that applies in its place, in a product that does not use the rule that it is for.
    pub fallback: Option<Name>,
    pub after: Vec<Name>,
    pub members: Vec<Member>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Entity {
    pub parent: Option<Name>,
    pub block: Arc<Block>,
}

#[derive(Debug)]
pub struct Enumeration {
    pub name: Name,
    pub values: Vec<Name>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Member {
    Use(Name),
    Instance(Arc<Instance>),
    Needs(Path, UnitName, Span),
    Input(Arc<Input>),
    Series(Name, Span),
    Formula(Arc<Formula>),
    Table(Arc<Table>),
    Function(Arc<Function>),
    Check(Arc<Check>),
    Result(Name, Arc<Expression>, Span),
    Output(Path),
    Change(Arc<Change>),
    States(Arc<[State]>),
    Moves(Arc<Moves>),
    Until(Arc<Expression>, Span),
}

/// `use life as spouse with select_table { is_optional = true }`.
#[derive(Debug)]
pub struct Instance {
    pub rule: Name,
    pub name: Option<Name>,
    pub amendments: Vec<Name>,
    pub values: Vec<Arc<Change>>,
}

/// `dependent by duration up to 20 years initially claims at duration claim_age`.
#[derive(Debug)]
pub struct State {
    pub name: Name,
    /// The name of the time spent in the state, if that is followed.
    pub duration: Option<Name>,
    pub longest: Option<Expression>,
    pub initially: Option<Expression>,
    pub opening_duration: Option<(Name, Expression)>,
    pub span: Span,
}

/// `from active to dead at death_rate, then to lapsed at lapse_rate`.
#[derive(Debug)]
pub struct Moves {
    pub from: Name,
    pub moves: Vec<Move>,
}

#[derive(Debug)]
pub struct Move {
    pub to: Name,
    pub name: Option<Name>,
    pub rate: Expression,
    /// The word after `keeping`, if those who move keep their duration.
    pub kept: Option<Name>,
    /// Whether it follows `and`, and so applies to the same count as the move before it.
    pub is_simultaneous: bool,
    pub span: Span,
}

/// A parameter or a column.
#[derive(Debug)]
pub struct Input {
    pub path: Path,
    pub is_column: bool,
    pub unit: Option<UnitName>,
    /// For a column, the value of its blank cells.
    pub default: Option<Arc<Body>>,
    pub is_optional: bool,
    pub limits: Option<Limits>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Limits {
    pub low: Option<Expression>,
    pub high: Option<Expression>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Formula {
    pub path: Path,
    pub indices: Vec<Binding>,
    pub body: Arc<Body>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Body {
    pub value: Expression,
    pub initially: Option<Expression>,
    pub finally: Option<Expression>,
}

/// `k in 1..n`, or `cover in cover_kind` when there is no upper bound.
#[derive(Clone, Debug)]
pub struct Binding {
    pub variable: Name,
    pub low: Expression,
    pub high: Option<Expression>,
}

#[derive(Debug)]
pub struct Function {
    pub name: Name,
    pub parameters: Vec<(Name, Option<UnitName>)>,
    pub unit: Option<UnitName>,
    pub body: FunctionBody,
    pub span: Span,
}

#[derive(Debug)]
pub enum FunctionBody {
    Formula(Expression),
    /// The name of the Rhai file that holds the function.
    Script(Name),
}

#[derive(Debug)]
pub struct Table {
    pub name: Name,
    pub keys: Vec<TableKey>,
    pub unit: UnitName,
    pub limits: Option<Limits>,
    pub otherwise: Option<Expression>,
    /// Empty when the rows come from a data file.
    pub rows: Vec<(Vec<Expression>, Expression)>,
    pub span: Span,
}

#[derive(Debug)]
pub struct TableKey {
    pub name: Name,
    pub unit: UnitName,
    /// The number that it counts from, if the declaration says.
    pub first: Option<f64>,
    pub matching: Matching,
    /// Whether the first and last rows also serve keys beyond them.
    pub extended: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Matching {
    Exact,
    Banded,
    Interpolated,
}

#[derive(Debug)]
pub struct Check {
    pub condition: Expression,
    pub severity: Severity,
    pub message: Name,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Set,
    Replace,
    Adjust,
}

#[derive(Debug)]
pub struct Change {
    pub verb: Verb,
    pub path: Path,
    /// The names given to the indices, keys or arguments of the thing changed.
    pub variables: Vec<Name>,
    pub body: Arc<Body>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Period {
    Year,
    Month,
}

/// A unit as written: `money per year`, `years`, `boolean`.
#[derive(Clone, Debug)]
pub struct UnitName {
    pub base: Option<Name>,
    pub per: Option<Period>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Quantity {
    pub value: f64,
    pub is_money: bool,
    pub per: Option<Period>,
    pub duration: Option<Period>,
}

#[derive(Clone)]
pub struct Expression {
    pub form: Form,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Form {
    Quantity(Quantity),
    /// Days since 1970-01-01.
    Date(f64),
    Text(String),
    Boolean(bool),
    Name(Path),
    Index(Path, Vec<Expression>),
    Call(Box<Call>),
    Negate(Box<Expression>),
    Not(Box<Expression>),
    /// Operators of one precedence, applied from the left. A long sum is thus a list and not a deep tree.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
    If(Vec<(Expression, Expression)>, Box<Expression>),
    As(Box<Expression>, UnitName),
    List(Vec<Expression>),
    Dated(Vec<(f64, Expression)>),
}

#[derive(Clone, Debug)]
pub struct Call {
    pub function: Path,
    pub binding: Option<Binding>,
    pub arguments: Vec<Expression>,
    pub filter: Option<Expression>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
}

#[derive(Debug)]
pub struct Test {
    pub title: String,
    pub rules: Vec<Name>,
    pub amendments: Vec<Name>,
    pub length: Option<Expression>,
    pub step: Option<Name>,
    pub date: Option<f64>,
    pub scenarios: Option<usize>,
    /// Whether it expects the figures of the solvency study.
    pub is_under_solvency: bool,
    pub rows: Vec<TestRow>,
    pub givens: Vec<Statement>,
    pub expectations: Vec<Expectation>,
    pub failures: Vec<(Severity, Name)>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct TestRow {
    pub entity: Name,
    pub id: Name,
    pub parent: Option<Name>,
}

/// `subject = value` in a test, for one row or for all.
#[derive(Debug)]
pub struct Statement {
    pub row: Option<TestRow>,
    pub subject: Expression,
    pub value: Expression,
}

#[derive(Debug)]
pub struct Expectation {
    pub statement: Statement,
    /// How the subject must compare with the value.
    pub relation: Operator,
    /// Whether the subject is what the test's amendments add to it.
    pub is_change: bool,
    pub step: Option<Expression>,
    pub tolerance: Option<Tolerance>,
}

#[derive(Clone, Copy, Debug)]
pub enum Tolerance {
    Amount(f64),
    StandardErrors(f64),
}

impl Operator {
    /// The comparison that holds when its two sides change places.
    pub fn mirrored(self) -> Operator {
        match self {
            Operator::Less => Operator::Greater,
            Operator::LessOrEqual => Operator::GreaterOrEqual,
            Operator::Greater => Operator::Less,
            Operator::GreaterOrEqual => Operator::LessOrEqual,
            other => other,
        }
    }
}

impl Path {
    pub fn span(&self) -> Span {
        self.entity.as_ref().map_or_else(|| self.name.span.clone(), |entity| entity.span.to(&self.name.span))
    }
}

impl Block {
    /// The rules and amendments that it brings in under their own names.
    pub fn used(&self) -> impl Iterator<Item = &Name> {
        self.members.iter().filter_map(|member| match member {
            Member::Use(name) => Some(name),
            Member::Instance(instance) if instance.name.is_none() => Some(&instance.rule),
            _ => None,
        })
    }
}

impl Input {
    pub fn may_be_blank(&self) -> bool {
        self.is_optional || self.is_column && self.default.is_some()
    }
}

impl Name {
    pub fn of(span: Span) -> Name {
        Name { text: span.text().to_owned(), span }
    }

    /// A name that was given outside any rule file, such as on the command line.
    pub fn given(origin: &str, text: &str) -> Name {
        Name::of(Span::whole(&Source::new(origin, text)))
    }
}

impl Body {
    pub fn plain(value: Expression) -> Arc<Body> {
        Arc::new(Body { value, initially: None, finally: None })
    }
}

impl Quantity {
    pub fn is_bare(&self) -> bool {
        !self.is_money && self.per.is_none() && self.duration.is_none()
    }
}

impl Expression {
    /// Each name that it reads as a plain value.
    pub fn paths(&self) -> Vec<&Path> {
        let parts = self.parts().into_iter();
        parts.filter_map(|part| if let Form::Name(path) = &part.form { Some(path) } else { None }).collect()
    }

    /// Itself, and every expression within it.
    pub fn parts(&self) -> Vec<&Expression> {
        let mut all = vec![];
        let mut waiting = vec![self];
        while let Some(expression) = waiting.pop() {
            all.push(expression);
            match &expression.form {
                Form::Index(_, parts) | Form::List(parts) => waiting.extend(parts),
                Form::Call(call) => {
                    let bounds =
                        call.binding.iter().flat_map(|binding| std::iter::once(&binding.low).chain(&binding.high));
                    waiting.extend(call.arguments.iter().chain(&call.filter).chain(bounds));
                }
                Form::Negate(part) | Form::Not(part) | Form::As(part, _) => waiting.push(part),
                Form::Chain(first, rest) => waiting.extend(rest.iter().map(|(_, part)| part).chain([&**first])),
                Form::If(branches, otherwise) => {
                    waiting.extend(
                        branches.iter().flat_map(|(condition, value)| [condition, value]).chain([&**otherwise]),
                    );
                }
                Form::Dated(periods) => waiting.extend(periods.iter().map(|(_, part)| part)),
                Form::Name(_) | Form::Quantity(_) | Form::Date(_) | Form::Text(_) | Form::Boolean(_) => {}
            }
        }
        all
    }

    /// The name, if the expression is nothing but an unqualified name.
    pub fn as_name(&self) -> Option<&Name> {
        match &self.form {
            Form::Name(Path { entity: None, name }) => Some(name),
            _ => None,
        }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.entity {
            Some(entity) => write!(formatter, "{}.{}", entity.text, self.name.text),
            None => formatter.write_str(&self.name.text),
        }
    }
}

impl fmt::Debug for Path {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl fmt::Debug for Expression {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.form.fmt(formatter)
    }
}
