//! From the syntax tree of SQL to the few conditions that we evaluate.

use std::sync::Arc;

use hdmf_build::Number;
use sqlparser::ast::{BinaryOperator, Expr, InTarget, UnaryOperator, Value};
use sqlparser::dialect::GenericDialect;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::Token;

use super::like::Pattern;
use super::{Comparison, Condition, Filter, FilterError, Operand};

type Result<T> = std::result::Result<T, FilterError>;

/// The parser's tree is as deep as a chain of operators is long, and is dropped by recursion.
const MOST_BYTES: usize = 32 << 10;

pub(super) fn parse(text: &str) -> Result<Filter> {
    if text.len() > MOST_BYTES {
        return Err(FilterError::Syntax(format!("it is longer than {MOST_BYTES} bytes")));
    }
    let syntax = |error: ParserError| {
        FilterError::Syntax(error.to_string().trim_start_matches("sql parser error: ").to_owned())
    };
    let mut parser = Parser::new(&GenericDialect {}).try_with_sql(text).map_err(syntax)?;
    let expression = parser.parse_expr().map_err(syntax)?;
    parser.expect_token(&Token::EOF).map_err(syntax)?;
    let mut names = Names::default();
    let condition = Arc::new(names.condition(&expression)?);
    Ok(Filter { condition, columns: names.0 })
}

/// The columns that have been named so far.
#[derive(Default)]
struct Names(Vec<String>);

fn negated_if(is_negated: bool, condition: Condition) -> Condition {
    if is_negated { Condition::Not(Box::new(condition)) } else { condition }
}

fn unsupported(expression: &Expr) -> FilterError {
    use BinaryOperator::{Eq, Gt, GtEq, Lt, LtEq, NotEq};

    match expression {
        // Both `1 < a < 2` and `a > 1 & b > 2` parse as a comparison within a comparison.
        Expr::BinaryOp { op: Eq | NotEq | Lt | LtEq | Gt | GtEq, .. } => {
            FilterError::Syntax("join two comparisons with `and` or `or`".to_owned())
        }
        Expr::BinaryOp { op, .. } => FilterError::Unsupported(op.to_string()),
        _ => FilterError::Unsupported(expression.to_string()),
    }
}

impl Names {
    fn condition(&mut self, expression: &Expr) -> Result<Condition> {
        match expression {
            Expr::Nested(inner) => self.condition(inner),
            Expr::UnaryOp { op: UnaryOperator::Not, expr } => {
                Ok(negated_if(true, self.condition(expr)?))
            }
            Expr::BinaryOp { op: op @ BinaryOperator::And, .. } => {
                self.chain(expression, op).map(Condition::All)
            }
            Expr::BinaryOp { op: op @ BinaryOperator::Or, .. } => {
                self.chain(expression, op).map(Condition::Any)
            }
            Expr::BinaryOp { left, op, right } => {
                let left = self.operand(left)?;
                let right = self.operand(right)?;
                comparison(left, op, right).ok_or_else(|| unsupported(expression))
            }
            Expr::In { expr, target: InTarget::List(list), negated, global: false } => {
                let operand = self.operand(expr)?;
                let mut choices = Vec::new();
                for choice in list {
                    let choice = self.operand(choice)?;
                    choices.push(Condition::Compare(operand.clone(), Comparison::Equal, choice));
                }
                Ok(negated_if(*negated, Condition::Any(choices)))
            }
            Expr::Between { expr, negated, low, high } => {
                let operand = self.operand(expr)?;
                let above =
                    Condition::Compare(self.operand(low)?, Comparison::AtMost, operand.clone());
                let below = Condition::Compare(operand, Comparison::AtMost, self.operand(high)?);
                Ok(negated_if(*negated, Condition::All(vec![above, below])))
            }
            Expr::Like { negated, any: false, expr, pattern, escape_char }
            | Expr::ILike { negated, any: false, expr, pattern, escape_char } => {
                let ignores_case = matches!(expression, Expr::ILike { .. });
                let escape = escape_char.as_deref().map(|escape| self.text(escape)).transpose()?;
                let escape = escape.and_then(|text| text.chars().next());
                let pattern = Pattern::new(&self.text(pattern)?, escape, ignores_case);
                Ok(negated_if(*negated, Condition::Like(self.operand(expr)?, pattern)))
            }
            Expr::IsNull(inner) => Ok(Condition::IsNull(self.operand(inner)?)),
            Expr::IsNotNull(inner) => Ok(negated_if(true, Condition::IsNull(self.operand(inner)?))),
            // A column of booleans is a condition by itself.
            _ => {
                let zero = Operand::Number(Number::Int(0));
                let is_false =
                    Condition::Compare(self.operand(expression)?, Comparison::Equal, zero);
                Ok(negated_if(true, is_false))
            }
        }
    }

    /// The conditions that one operator joins, taken apart without recursion.
    fn chain(&mut self, mut rest: &Expr, joining: &BinaryOperator) -> Result<Vec<Condition>> {
        let mut parts = Vec::new();
        while let Expr::BinaryOp { left, op, right } = rest
            && op == joining
        {
            parts.push(&**right);
            rest = left;
        }
        parts.push(rest);
        parts.into_iter().rev().map(|part| self.condition(part)).collect()
    }

    fn operand(&mut self, expression: &Expr) -> Result<Operand> {
        match expression {
            Expr::Nested(inner) => self.operand(inner),
            Expr::Identifier(name) => Ok(self.column(name.value.clone())),
            Expr::CompoundIdentifier(names) => {
                let names: Vec<_> = names.iter().map(|name| name.value.as_str()).collect();
                Ok(self.column(names.join("/")))
            }
            Expr::UnaryOp { op: UnaryOperator::Minus, expr } => match self.operand(expr)? {
                Operand::Number(Number::Int(int)) => Ok(Operand::Number(Number::Int(-int))),
                Operand::Number(Number::Float(float)) => Ok(Operand::Number(Number::Float(-float))),
                _ => Err(unsupported(expression)),
            },
            Expr::Value(literal) => match &literal.value {
                Value::SingleQuotedString(text) => Ok(Operand::Text(text.clone())),
                Value::Boolean(flag) => Ok(Operand::Number(Number::Int((*flag).into()))),
                Value::Number(digits, _) => {
                    let number = digits.parse().map(Number::Int);
                    let number = number.or_else(|_| digits.parse().map(Number::Float));
                    number.map(Operand::Number).map_err(|_| unsupported(expression))
                }
                _ => Err(unsupported(expression)),
            },
            _ => Err(unsupported(expression)),
        }
    }

    fn text(&mut self, expression: &Expr) -> Result<String> {
        match self.operand(expression)? {
            Operand::Text(text) => Ok(text),
            _ => Err(FilterError::Syntax(format!(
                "expected text in single quotes, found {expression}"
            ))),
        }
    }

    fn column(&mut self, name: String) -> Operand {
        let known = self.0.iter().position(|known| *known == name);
        Operand::Column(known.unwrap_or_else(|| {
            self.0.push(name);
            self.0.len() - 1
        }))
    }
}

fn comparison(left: Operand, operator: &BinaryOperator, right: Operand) -> Option<Condition> {
    Some(match operator {
        BinaryOperator::Eq => Condition::Compare(left, Comparison::Equal, right),
        BinaryOperator::NotEq => {
            negated_if(true, Condition::Compare(left, Comparison::Equal, right))
        }
        BinaryOperator::Lt => Condition::Compare(left, Comparison::Less, right),
        BinaryOperator::LtEq => Condition::Compare(left, Comparison::AtMost, right),
        BinaryOperator::Gt => Condition::Compare(right, Comparison::Less, left),
        BinaryOperator::GtEq => Condition::Compare(right, Comparison::AtMost, left),
        _ => return None,
    })
}
