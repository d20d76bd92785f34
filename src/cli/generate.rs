//! `generate`: an instance from a seeded family.

use super::folder::{self, Notation};
use super::session::Session;
use super::status::Status;
use crate::Format;
use crate::Semantics;
use crate::research::generate::formulas::{self, Block};
use crate::research::generate::{Game, Hamilton, Links, Network, People, Stress, StressKind, graphs};
use crate::research::reduce::{Colouring, ExistsForall, Lexmax, Problem, Satisfiability};
use crate::support::error::{Error, Result};
use crate::support::rng::Rng;
use clap::{Args, Subcommand, ValueHint};
use std::num::NonZeroUsize;
use std::path::PathBuf;

/// Write an instance from a seeded family
///
/// The same flags and --seed give the same bytes in every release.
#[derive(Args)]
#[command(subcommand_value_name = "FAMILY", subcommand_help_heading = "Families", mut_subcommands = with_example)]
#[command(after_help = "Example:\n  shapesat generate kernel --vertices 200 --degree 8 --seed 1 --output instance")]
pub(super) struct Generate {
    #[command(subcommand)]
    family: Family,
    /// Write data.nt, the schema and any DIMACS source into this folder (required)
    #[arg(short, long, global = true, value_name = "DIR", value_hint = ValueHint::DirPath)]
    output: Option<PathBuf>,
    /// The language of the schema [default: shacl for people, shex for stress, else ssl]
    #[arg(long, global = true, value_name = "LANGUAGE", ignore_case = true)]
    to: Option<Notation>,
    /// The form of what is printed
    #[arg(long, global = true, default_value = "text", ignore_case = true)]
    format: Format,
}

fn with_example(family: clap::Command) -> clap::Command {
    let kind = if family.get_positionals().next().is_some() { " nested" } else { "" };
    let example = format!("Example:\n  shapesat generate {}{kind} --output instance", family.get_name());
    family.after_help(example)
}

#[derive(Subcommand)]
enum Family {
    /// Colour a uniformly random graph
    Random(RandomGraph),
    /// Colour a random graph that was built around a hidden colouring, so it conforms under brave
    Planted(RandomGraph),
    /// Colour the Mycielski graph of an order, which needs one colour more than that
    Mycielski {
        /// As in the DIMACS graphs: myciel4 has order 4
        #[arg(long, default_value = "4", value_name = "N")]
        order: usize,
        #[command(flatten)]
        palette: Palette,
    },
    /// Colour the graph of a queen's moves
    Queen {
        /// The number of squares along the board
        #[arg(long, default_value = "5", value_name = "N")]
        side: usize,
        #[command(flatten)]
        palette: Palette,
    },
    /// Random 3-SAT
    #[command(alias = "3sat")]
    Sat(RandomFormula),
    /// The lexicographically greatest model of random 3-SAT
    Lexmax(RandomFormula),
    /// Random 2QBF, reduced as by `reduce exists-forall`
    #[command(alias = "2qbf")]
    Qbf(RandomQbf),
    /// A kernel of a random digraph: not stratified
    Kernel(RandomDigraph),
    /// A steady state of a random threshold network: counting, not stratified
    Threshold(RandomDigraph),
    /// A Hamiltonian cycle of a random regular digraph: for stable-brave, and needs loop formulas
    Hamilton {
        /// The number of vertices
        #[arg(long, default_value = "50", value_name = "N")]
        vertices: usize,
        /// The number of arcs into and out of each
        #[arg(long, default_value = "3", value_name = "N")]
        degree: usize,
    },
    /// Whether the first player wins a game along a chain of positions: for well-founded
    Game {
        #[command(flatten)]
        size: Size,
        /// The number of further moves, between random positions
        #[arg(long, default_value = "0", value_name = "N")]
        jumps: usize,
    },
    /// Reachability along a path: conforms under every semantics
    Chain(Size),
    /// Reachability on a cycle with no exit: conforms under gfp and brave alone
    Cycle(Size),
    /// Three to five of a hub's spokes, each of which is free to hold or not
    Hub(Size),
    /// A social graph with six triples for each person
    People {
        /// The number of people
        #[arg(long, default_value = "1000", value_name = "N")]
        size: usize,
        /// Whom people know
        #[arg(long, default_value = "circles", ignore_case = true)]
        links: Links,
        /// How many have a negative age; with none the graph conforms under gfp
        #[arg(long, default_value = "1", value_name = "N")]
        faulty: usize,
    },
    /// ShEx schemas that defeat backtracking validators; each conforms under gfp
    Stress {
        /// The kind of schema
        #[arg(ignore_case = true)]
        kind: StressKind,
        #[command(flatten)]
        size: Size,
    },
}

#[derive(Args)]
struct Size {
    /// The size of the instance
    #[arg(long, default_value = "1000")]
    size: NonZeroUsize,
}

#[derive(Args)]
struct Palette {
    /// The number of colours
    #[arg(short = 'k', long, alias = "colors", default_value = "4", value_name = "K")]
    colours: usize,
}

#[derive(Args)]
struct RandomGraph {
    /// The number of vertices
    #[arg(long, default_value = "50", value_name = "N")]
    vertices: usize,
    /// The number of edges
    #[arg(long, default_value = "200", value_name = "N")]
    edges: usize,
    #[command(flatten)]
    palette: Palette,
}

#[derive(Args)]
struct RandomDigraph {
    /// The number of vertices
    #[arg(long, default_value = "50", value_name = "N")]
    vertices: usize,
    /// The number of edges out of each
    #[arg(long, default_value = "7", value_name = "N")]
    degree: usize,
}

#[derive(Args)]
struct RandomFormula {
    /// The number of variables
    #[arg(long, default_value = "50", value_name = "N")]
    variables: usize,
    /// The number of clauses [default: 4.26 for each variable]
    #[arg(long, value_name = "N")]
    clauses: Option<usize>,
    /// Keep only clauses that a hidden valuation satisfies
    #[arg(long)]
    planted: bool,
}

#[derive(Args)]
struct RandomQbf {
    /// The number of universal variables
    #[arg(long, default_value = "20", value_name = "N")]
    universal: usize,
    /// The number of existential variables
    #[arg(long, default_value = "20", value_name = "N")]
    existential: usize,
    /// The number of clauses
    #[arg(long, default_value = "100", value_name = "N")]
    clauses: usize,
    /// The number of universal literals in a clause
    #[arg(long, default_value = "1", value_name = "N")]
    universal_width: usize,
    /// The number of existential literals in a clause
    #[arg(long, default_value = "3", value_name = "N")]
    existential_width: usize,
}

impl Generate {
    pub(super) fn run(&self, session: &Session) -> Result<Status> {
        let folder =
            self.output.as_ref().ok_or_else(|| Error::input("no folder was given").help("add --output DIR"))?;
        let problem = self.family.problem(Rng::new(session.common.seed.unwrap_or(0)))?;
        let language = self.to.map_or(problem.native_language(), Into::into);
        let request = folder::write(folder, &*problem, language, problem.source())?;
        let semantics = match self.family {
            Family::People { .. } | Family::Stress { .. } => Semantics::Gfp,
            Family::Hamilton { .. } => Semantics::StableBrave,
            Family::Game { .. } => Semantics::WellFounded,
            _ => Semantics::Brave,
        };
        folder::announce(&request, semantics, self.format)
    }
}

impl Family {
    fn problem(&self, mut rng: Rng) -> Result<Box<dyn Problem>> {
        Ok(match self {
            Self::Random(RandomGraph { vertices, edges, palette }) => {
                Box::new(Colouring::new(graphs::random(*vertices, *edges, &mut rng)?, palette.colours)?)
            }
            Self::Planted(RandomGraph { vertices, edges, palette: Palette { colours } }) => {
                Box::new(Colouring::new(graphs::planted(*vertices, *edges, *colours, &mut rng)?, *colours)?)
            }
            Self::Mycielski { order, palette } => {
                Box::new(Colouring::new(graphs::mycielski(*order)?, palette.colours)?)
            }
            Self::Queen { side, palette } => Box::new(Colouring::new(graphs::queen(*side)?, palette.colours)?),
            Self::Sat(RandomFormula { variables, clauses, planted }) => {
                Box::new(Satisfiability(formulas::three_sat(*variables, *clauses, *planted, &mut rng)?))
            }
            Self::Lexmax(RandomFormula { variables, clauses, planted }) => {
                Box::new(Lexmax::new(formulas::three_sat(*variables, *clauses, *planted, &mut rng)?)?)
            }
            Self::Qbf(qbf) => {
                let universal = Block { variables: qbf.universal, width: qbf.universal_width };
                let existential = Block { variables: qbf.existential, width: qbf.existential_width };
                Box::new(ExistsForall(formulas::two_qbf(universal, existential, qbf.clauses, &mut rng)?))
            }
            Self::Kernel(RandomDigraph { vertices, degree }) => {
                Box::new(Network::Kernel(Network::digraph(*vertices, *degree, rng)?))
            }
            Self::Threshold(RandomDigraph { vertices, degree }) => {
                Box::new(Network::Threshold(Network::digraph(*vertices, *degree, rng)?))
            }
            Self::Hamilton { vertices, degree } => Box::new(Hamilton::new(*vertices, *degree, rng)?),
            Self::Game { size: Size { size }, jumps } => Box::new(Game::new(size.get(), *jumps, rng)?),
            Self::Chain(Size { size }) => Box::new(Network::Chain(Network::size(size.get(), 1)?)),
            Self::Cycle(Size { size }) => Box::new(Network::Cycle(Network::size(size.get(), 1)?)),
            Self::Hub(Size { size }) => Box::new(Network::Hub(Network::size(size.get(), 2)?)),
            Self::People { size, links, faulty } => Box::new(People::new(*size, *faulty, *links, rng)?),
            Self::Stress { kind, size: Size { size } } => Box::new(Stress::new(*kind, size.get(), rng)?),
        })
    }
}
