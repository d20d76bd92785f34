//! Whether two definitions say the same, word for word.

use super::ast::*;

/// If the expressions are the same but for their places: the triple expressions of the second.
pub(super) fn repeated(document: &Document, first: ExprId, second: ExprId) -> Option<Vec<TriplesId>> {
    let (mut exprs, mut triples, mut found) = (vec![(first, second)], Vec::new(), Vec::new());
    loop {
        let is_same = match (exprs.pop(), triples.last().copied()) {
            (Some((one, other)), _) => same_expr(&document[one], &document[other], &mut exprs, &mut triples),
            (None, Some((one, other))) => {
                triples.pop();
                found.push(other);
                same_triples(&document[one], &document[other], &mut exprs, &mut triples)
            }
            (None, None) => return Some(found),
        };
        is_same.then_some(())?;
    }
}

/// The pairs that are still to be compared.
type Pending<T> = Vec<(T, T)>;

fn pair_up<T: Copy>(these: &[T], those: &[T], pending: &mut Pending<T>) -> bool {
    pending.extend(these.iter().copied().zip(those.iter().copied()));
    these.len() == those.len()
}

fn same_expr(
    one: &ShapeExpr,
    other: &ShapeExpr,
    exprs: &mut Pending<ExprId>,
    triples: &mut Pending<TriplesId>,
) -> bool {
    use ShapeExpr::{And, Node, Not, Or, Ref, Shape};
    match (one, other) {
        (Or(these), Or(those)) | (And(these), And(those)) => pair_up(these, those, exprs),
        (Not(this), Not(that)) => pair_up(&[*this], &[*that], exprs),
        (Ref(this), Ref(that)) => this == that,
        (Node(this), Node(that)) => this == that,
        (Shape(this), Shape(that)) => {
            (&this.extends, this.closed, &this.extra, &this.notes)
                == (&that.extends, that.closed, &that.extra, &that.notes)
                && pair_up(this.expression.as_slice(), that.expression.as_slice(), triples)
        }
        _ => false,
    }
}

fn same_triples(one: &Triples, other: &Triples, exprs: &mut Pending<ExprId>, triples: &mut Pending<TriplesId>) -> bool {
    use Form::{Constraint, EachOf, Include, OneOf};
    let same_form = match (&one.form, &other.form) {
        (EachOf(these), EachOf(those)) | (OneOf(these), OneOf(those)) => pair_up(these, those, triples),
        (Include(this), Include(that)) => this == that,
        (Constraint { direction, predicate, value }, Constraint { direction: way, predicate: iri, value: asked }) => {
            (direction, predicate) == (way, iri) && pair_up(value.as_slice(), asked.as_slice(), exprs)
        }
        _ => false,
    };
    same_form && (one.cardinality, &one.label, &one.notes) == (other.cardinality, &other.label, &other.notes)
}
