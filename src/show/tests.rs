//! Every stage of random cases.

use super::{Subject, View, show};
use crate::diagram::Notation;
use crate::logic::Query;
use crate::read::{Source, pgsolver};
use crate::reason::Engine;
use crate::reason::tests::{Trial, on_cases_of, usual_case};
use arbory_automata::parity::{Player, solve};

#[test]
fn the_game_that_is_shown_has_the_verdict_of_the_pipeline() {
    let mut whole = 0;
    on_cases_of(0..40, usual_case, |Trial { kb, query, settings, budget }| {
        let query = Query::any_of([query.clone()]);
        let subject = Subject { kb, query: Some(&query), settings, max_states: 100, budget: &Default::default() };
        let is_true = Engine::new(kb, settings, budget)?.proves(kb, Some(&query), budget)?;
        for &view in View::ALL {
            let (diagram, mut text) = (show(view, subject)?, Vec::new());
            assert!(diagram.edges.iter().all(|edge| edge.from.max(edge.to) < diagram.nodes.len()));
            if view == View::Game {
                diagram.write(Notation::PgSolver, &mut text).unwrap();
                let source = Source {
                    file: kb.clone().add_file(""),
                    name: String::new(),
                    text: String::from_utf8(text).unwrap(),
                };
                let arena = pgsolver::read(&source, budget).unwrap().arena;
                let solution = solve(&arena, budget)?;
                let winners = arena.positions().map(|at| solution.winner(at)).collect::<Vec<_>>();
                assert_eq!(winners[0] == Player::Odd, is_true);
                let agrees = |(node, &winner): (&crate::diagram::Node, &Player)| {
                    node.position.unwrap().winner.is_none_or(|it| it == winner as u8)
                };
                assert!(diagram.nodes.iter().zip(&winners).all(agrees));
                whole += usize::from(diagram.cut.is_none());
            }
        }
        Ok(())
    });
    assert!(whole > 15, "{whole}");
}
