//! Paths with their inverses pushed down to single steps. Equal routes are one route, and
//! `Identity` is never part of another.

use crate::graph::{Direction, id_type};
use crate::schema::{Path, PathId, Schema};
use crate::support::stack::deep;
use foldhash::HashMap;
use oxrdf::NamedNode;
use std::ops::Index;

id_type!(RouteId);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Route {
    Identity,
    Step(Direction, NamedNode),
    Sequence(Vec<RouteId>),
    Alternative(Vec<RouteId>),
    Optional(RouteId),
    Star(RouteId),
    Plus(RouteId),
}

#[derive(Default)]
pub(super) struct Routes {
    /// Each with its size as a tree.
    routes: Vec<(Route, usize)>,
    index: HashMap<Route, RouteId>,
    of_path: HashMap<(PathId, Direction), RouteId>,
}

impl Index<RouteId> for Routes {
    type Output = Route;
    fn index(&self, route: RouteId) -> &Route {
        &self.routes[route.index()].0
    }
}

impl Routes {
    pub(super) fn intern(&mut self, route: Route) -> RouteId {
        let size = match &route {
            Route::Identity | Route::Step(..) => 1,
            Route::Sequence(parts) | Route::Alternative(parts) => {
                parts.iter().fold(1, |sum, &part| self.size(part).saturating_add(sum))
            }
            Route::Optional(inner) | Route::Star(inner) | Route::Plus(inner) => self.size(*inner).saturating_add(1),
        };
        *self.index.entry(route).or_insert_with_key(|route| {
            self.routes.push((route.clone(), size));
            RouteId::new(self.routes.len() - 1)
        })
    }

    pub(super) fn size(&self, route: RouteId) -> usize {
        self.routes[route.index()].1
    }

    pub(super) fn of_path(&mut self, schema: &Schema, path: PathId, direction: Direction) -> RouteId {
        if let Some(&known) = self.of_path.get(&(path, direction)) {
            return known;
        }
        let route = deep(|| match &schema[path] {
            Path::Identity => self.intern(Route::Identity),
            Path::Predicate(predicate) => self.intern(Route::Step(direction, predicate.clone())),
            Path::Inverse(inner) => self.of_path(schema, *inner, direction.reversed()),
            Path::ZeroOrOne(inner) => self.around(schema, *inner, direction, Route::Optional),
            Path::ZeroOrMore(inner) => self.around(schema, *inner, direction, Route::Star),
            Path::OneOrMore(inner) => self.around(schema, *inner, direction, Route::Plus),
            Path::Sequence(steps) => {
                let mut moving = self.moving(schema, steps, direction);
                if direction == Direction::Backward {
                    moving.reverse();
                }
                self.join(moving, Route::Sequence)
            }
            Path::Alternative(choices) => match self.moving(schema, choices, direction) {
                _ if choices.is_empty() => self.intern(Route::Alternative(Vec::new())),
                moving if moving.len() == choices.len() || moving.is_empty() => self.join(moving, Route::Alternative),
                moving => {
                    let choice = self.join(moving, Route::Alternative);
                    self.intern(Route::Optional(choice))
                }
            },
        });
        self.of_path.insert((path, direction), route);
        route
    }

    fn around(&mut self, schema: &Schema, inner: PathId, direction: Direction, wrap: fn(RouteId) -> Route) -> RouteId {
        let inner = self.of_path(schema, inner, direction);
        if self[inner] == Route::Identity { inner } else { self.intern(wrap(inner)) }
    }

    /// The routes of some paths, without `Identity`.
    fn moving(&mut self, schema: &Schema, paths: &[PathId], direction: Direction) -> Vec<RouteId> {
        let mut routes: Vec<_> = paths.iter().map(|&path| self.of_path(schema, path, direction)).collect();
        routes.retain(|&route| self[route] != Route::Identity);
        routes
    }

    fn join(&mut self, parts: Vec<RouteId>, operator: fn(Vec<RouteId>) -> Route) -> RouteId {
        match parts[..] {
            [] => self.intern(Route::Identity),
            [only] => only,
            _ => self.intern(operator(parts)),
        }
    }

    /// Collects the steps that a walk can begin with, and says whether it can be empty.
    pub(super) fn first_steps(&self, route: RouteId, steps: &mut Vec<(Direction, NamedNode)>) -> bool {
        deep(|| match &self[route] {
            Route::Identity => true,
            Route::Step(direction, predicate) => {
                steps.push((*direction, predicate.clone()));
                false
            }
            Route::Sequence(parts) => parts.iter().all(|&part| self.first_steps(part, steps)),
            Route::Alternative(parts) => parts.iter().filter(|&&part| self.first_steps(part, steps)).count() > 0,
            Route::Optional(inner) | Route::Star(inner) => self.first_steps(*inner, steps) | true,
            Route::Plus(inner) => self.first_steps(*inner, steps),
        })
    }
}
