//! The grammar of one statement. `grammar/dag.ebnf` gives it in full.

use chumsky::input::{MappedInput, Stream};
use chumsky::prelude::*;

use super::{messages, span_of};
use crate::tree::{
    Assertion, Const, Endpoint, Expr, ExprKind, Link, MeasureKind, Measured, Node, Operator, Pool,
    Property, PropertyKind, StatementKind, Step, Subscript,
};
use crate::{Keyword, Name, Span, SyntaxError, Token, TokenKind as Kind};

// The input owns its tokens, so that one parser serves every statement.
type Split = fn(Token) -> (Kind, SimpleSpan);
type Tokens = MappedInput<'static, Kind, SimpleSpan, Stream<std::vec::IntoIter<Token>>, Split>;
type Extra = extra::Err<Rich<'static, Kind>>;
type Rule<T> = Boxed<'static, 'static, Tokens, T, Extra>;

pub(super) enum Parsed {
    /// Edges, whose endpoints have yet to be moved into the tree.
    Edges {
        is_order: bool,
        endpoints: Vec<Endpoint>,
    },
    Other(StatementKind),
}

pub(super) struct Grammar(Rule<Parsed>);

impl Grammar {
    pub(super) fn new() -> Self {
        let expr = expr();
        let subscript = expr
            .clone()
            .delimited_by(just(Kind::OpenBracket), just(Kind::CloseBracket))
            .map_with(|value, extra| {
                Box::new(Subscript {
                    span: span(extra.span()),
                    value,
                })
            })
            .or_not()
            .boxed();
        let endpoint = name()
            .then(subscript.clone())
            .map(|(name, index)| Endpoint {
                name,
                index,
                link: Link::Start,
            })
            .boxed();
        let other = choice((
            declaration(expr.clone(), subscript),
            assertion(expr, endpoint.clone()),
        ));
        Grammar(other.map(Parsed::Other).or(edges(endpoint)).boxed())
    }

    pub(super) fn statement(&self, text: &str, tokens: &[Token]) -> Result<Parsed, SyntaxError> {
        let end = span_of(tokens).end as usize;
        let split: Split = |token| (token.kind, token.span.range().into());
        let input = Stream::from_iter(Vec::from(tokens)).map((end..end).into(), split);
        self.0
            .parse(input)
            .into_result()
            .map_err(|errors| messages::unexpected(text, tokens, errors.first()))
    }
}

fn span(span: SimpleSpan) -> Span {
    span.into_range().into()
}

fn keyword(keyword: Keyword) -> impl Parser<'static, Tokens, Keyword, Extra> + Clone {
    just(Kind::Keyword(keyword)).to(keyword)
}

fn name() -> impl Parser<'static, Tokens, Name, Extra> + Clone {
    select! { kind = extra if Kind::is_name(kind) => Name { span: span(extra.span()) } }
        .labelled(messages::NAME)
}

fn path() -> impl Parser<'static, Tokens, Name, Extra> + Clone {
    select! { Kind::Quoted = extra => Name { span: span(extra.span()) } }
        .labelled("a path in quotes")
}

fn declaration(expr: Rule<Expr>, subscript: Rule<Option<Box<Subscript>>>) -> Rule<StatementKind> {
    let import = keyword(Keyword::Import)
        .ignore_then(path())
        .map(StatementKind::Import);
    let constant = keyword(Keyword::Const)
        .ignore_then(name())
        .then_ignore(just(Kind::Equals))
        .then(expr.clone())
        .map(|(name, value)| StatementKind::Const(Box::new(Const { name, value })));
    let value = just(Kind::Colon).ignore_then(expr);
    let key = |kind: &PropertyKind| keyword(kind.keyword()).to(*kind);
    let property = choice(PropertyKind::ALL.iter().map(key).collect::<Vec<_>>())
        .then(value.clone())
        .map(|(kind, value)| {
            let key = kind.keyword();
            StatementKind::Property(Box::new(Property { kind, key, value }))
        });
    let pool = keyword(Keyword::Pool)
        .ignore_then(name())
        .then(value.clone())
        .map(|(name, units)| StatementKind::Pool(Box::new(Pool { name, units })));
    let on_pool = keyword(Keyword::On)
        .labelled(messages::ON_POOL)
        .ignore_then(name());
    let node = keyword(Keyword::Node)
        .ignore_then(group((name(), subscript, value, on_pool.or_not())))
        .map(|(name, copies, time, pool)| {
            StatementKind::Node(Box::new(Node {
                name,
                copies,
                time,
                pool,
            }))
        });
    choice((node, property, constant, import, pool)).boxed()
}

fn assertion(expr: Rule<Expr>, endpoint: Rule<Endpoint>) -> Rule<StatementKind> {
    use Keyword::{Assert, Core, Cores, On};
    use MeasureKind::{Finish, Latency, Length, Response, Utilization, Volume};
    let measure = |kind: MeasureKind| keyword(kind.keyword()).to(kind);
    let figure = choice([Response, MeasureKind::Cores, Length, Volume, Utilization].map(measure))
        .map(|kind| (kind, None, Vec::new()));
    let node = (endpoint.clone()).delimited_by(just(Kind::OpenParen), just(Kind::CloseParen));
    let finish = measure(Finish)
        .then(node)
        .map(|(kind, node)| (kind, Some(node), Vec::new()));
    let steps = name()
        .then(just(Kind::Dot).ignore_then(endpoint).or_not())
        .map(|(task, node)| Step { task, node })
        .separated_by(just(Kind::Arrow))
        .at_least(1)
        .collect()
        .delimited_by(just(Kind::OpenParen), just(Kind::CloseParen));
    let latency = measure(Latency)
        .then(steps)
        .map(|(kind, steps)| (kind, None, steps));
    let left = choice((figure, finish, latency))
        .map_with(|measured, extra| (measured, span(extra.span())));
    let is_strict = just(Kind::AtMost).to(false).or(just(Kind::Below).to(true));
    let on = expr
        .clone()
        .delimited_by(keyword(On), keyword(Cores).or(keyword(Core)));
    keyword(Assert)
        .ignore_then(group((left, is_strict, expr, on.or_not())))
        .map(|(((kind, node, steps), left), is_strict, limit, on)| {
            StatementKind::Assert(Box::new(Assertion {
                kind,
                measure: kind.keyword(),
                node,
                steps,
                left,
                is_strict,
                limit,
                on,
            }))
        })
        .boxed()
}

fn edges(endpoint: Rule<Endpoint>) -> Rule<Parsed> {
    let braced = endpoint
        .clone()
        .map(|endpoint| Endpoint {
            link: Link::Comma,
            ..endpoint
        })
        .separated_by(just(Kind::Comma))
        .at_least(1)
        .allow_trailing()
        .collect::<Vec<_>>()
        .delimited_by(just(Kind::OpenBrace), just(Kind::CloseBrace));
    let side = endpoint.map(|endpoint| vec![endpoint]).or(braced).boxed();
    let linked = |link, mut side: Vec<Endpoint>| {
        side[0].link = link;
        side
    };
    let arrow = just(Kind::Arrow)
        .to(Link::Arrow)
        .or(just(Kind::PairArrow).to(Link::PairArrow));
    let chain = side
        .clone()
        .map(move |side| linked(Link::Start, side))
        .foldl(
            arrow.then(side).repeated().at_least(1),
            move |mut chain, (link, side)| {
                chain.extend(linked(link, side));
                chain
            },
        );
    let statement = |is_order| {
        move |endpoints| Parsed::Edges {
            is_order,
            endpoints,
        }
    };
    keyword(Keyword::Order)
        .ignore_then(chain.clone())
        .map(statement(true))
        .or(chain.map(statement(false)))
        .boxed()
}

fn expr() -> Rule<Expr> {
    recursive(|expr| {
        let unit = select! { Kind::Unit(unit) => unit }.labelled(messages::UNIT);
        let number = select! { Kind::Number = extra => span(extra.span()) }
            .then(unit.or_not())
            .map(|(digits, unit)| ExprKind::Number { digits, unit });
        let bad_number = just(Kind::BadNumber)
            .then(unit.or_not())
            .to(ExprKind::Broken);
        let event = select! { Kind::Quoted = extra => Name { span: span(extra.span()) } };
        let sample_unit = (unit.map(Some).or(just(Kind::Ticks).to(None)))
            .map_with(|unit, extra| (unit, Some(span(extra.span()))))
            .labelled("the samples' unit");
        let arguments = group((
            path(),
            just(Kind::Comma).ignore_then(event).or_not(),
            just(Kind::Comma).ignore_then(sample_unit).or_not(),
            just(Kind::Comma).ignore_then(expr.clone()).or_not(),
        ));
        let measured = keyword(Keyword::Measured)
            .ignore_then(arguments.delimited_by(just(Kind::OpenParen), just(Kind::CloseParen)))
            .map(|(path, event, unit, percentile)| {
                let (unit, unit_span) = unit.unwrap_or_default();
                ExprKind::Measured(Box::new(Measured {
                    path,
                    event,
                    unit,
                    unit_span,
                    percentile,
                }))
            });
        let parenthesized = expr
            .delimited_by(just(Kind::OpenParen), just(Kind::CloseParen))
            .map(|inner| ExprKind::Parenthesized(Box::new(inner)));
        let constant = name().map(ExprKind::Name);
        let atom = choice((number, measured, constant, parenthesized, bad_number))
            .map_with(|kind, extra| Expr {
                span: span(extra.span()),
                kind,
            })
            .labelled(messages::VALUE)
            .boxed();
        let negated = just(Kind::Minus)
            .ignore_then(atom.clone())
            .map_with(|inner, extra| Expr {
                span: span(extra.span()),
                kind: ExprKind::Negated(Box::new(inner)),
            });
        let factor = atom.or(negated).labelled(messages::VALUE).boxed();
        let product = chain(
            factor,
            [
                (Kind::Star, Operator::Multiply),
                (Kind::Slash, Operator::Divide),
            ],
        );
        chain(
            product,
            [
                (Kind::Plus, Operator::Add),
                (Kind::Minus, Operator::Subtract),
            ],
        )
    })
    .boxed()
}

fn chain(operand: Rule<Expr>, operators: [(Kind, Operator); 2]) -> Rule<Expr> {
    let operator = choice(operators.map(|(kind, operator)| just(kind).to(operator)))
        .labelled(messages::OPERATOR);
    operand
        .clone()
        .then(operator.then(operand).repeated().collect::<Vec<_>>())
        .map(|(first, rest)| match rest.last() {
            None => first,
            Some((_, last)) => Expr {
                span: first.span.to(last.span),
                kind: ExprKind::Chain(Box::new(first), rest.into()),
            },
        })
        .boxed()
}
