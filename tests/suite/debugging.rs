//! The debugger with no terminal. Each request is written as the JSON that a front would send.

use std::time::Duration;

use rktstep::internals::{
    Answer, Debugger, History, LookAhead, Model, Notes, Options, Request, Saved, Trace,
};
use serde_json::{Value, json};

use crate::common::program;

const FACTORIAL: &str = "#lang htdp/bsl
(define (fact n)
  (if (zero? n) 1 (* n (fact (- n 1)))))
(fact 2)
(check-expect (fact 1) 2)";

struct Front {
    debugger: Debugger,
    now: Duration,
}

fn trace(text: &str, model: Option<Model>) -> Box<dyn Trace> {
    let options = Options { model, ..Options::default() };
    Box::new(History::new(program(text, &options), &options))
}

impl Front {
    fn of(text: &'static str) -> Front {
        let debugger = Debugger::new(trace(text, None), Notes::default());
        let reload = Box::new(move |model| Ok(trace(text, Some(model))));
        Front { debugger: debugger.with_reloader(Some(reload)), now: Duration::ZERO }
    }

    fn send(&mut self, request: Value) -> Vec<Answer> {
        self.debugger.ask(serde_json::from_value::<Request>(request).unwrap(), self.now)
    }

    /// The answers, as JSON, once the job is finished.
    fn ask(&mut self, request: Value) -> Value {
        let mut answers = self.send(request);
        while self.debugger.progress().is_some() {
            answers.extend(self.work());
        }
        json!(answers)
    }

    fn work(&mut self) -> Vec<Answer> {
        self.debugger.work(LookAhead::Little, self.now).unwrap_or_default()
    }

    fn expression(&mut self) -> Value {
        self.ask(json!("describe"))[0]["state"]["evaluate"][0].clone()
    }
}

#[test]
fn moves_are_answered_with_the_state_that_they_reach() {
    let mut front = Front::of(FACTORIAL);
    assert_eq!(front.ask(json!({"move": {"steps": ["forward", 3]}})), json!([{"moved": 3}]));
    assert_eq!(front.expression(), "(* 2 (fact (- 2 1)))");
    front.ask(json!({"move": {"call": "forward"}}));
    assert_eq!(front.expression(), "(* 2 (fact 1))");
    front.ask(json!({"move": {"over": "forward"}}));
    assert_eq!(front.expression(), "(* 2 1)");
    assert_eq!(front.ask(json!({"move": {"to": 0}})), json!([{"moved": 0}]));
    assert_eq!(
        front.ask(json!({"move": {"steps": ["back", 1]}})),
        json!([{"message": "This is the first state."}])
    );
}

#[test]
fn breakpoints_searches_and_failed_tests_are_found() {
    let mut front = Front::of(FACTORIAL);
    front.ask(json!({"toggle_function_breakpoint": "fact"}));
    assert_eq!(front.ask(json!({"move": {"breakpoint": "forward"}})), json!([{"moved": 4}]));
    front.ask(json!({"search": "(zero? 0)"}));
    assert!(front.expression().as_str().unwrap().contains("(fact 0)"));
    front.ask(json!({"move": "trouble"}));
    assert_eq!(front.expression(), "(check-expect (fact 1) 2)");
}

#[test]
fn playing_goes_by_the_time_that_it_is_told() {
    let mut front = Front::of(FACTORIAL);
    assert_eq!(front.send(json!({"play": "forward"})), [Answer::Moved(1)]);
    assert_eq!(front.debugger.idle_for(LookAhead::Little, front.now), Some(Duration::from_millis(250)));
    front.now = Duration::from_millis(249);
    assert_eq!(front.work(), []);
    front.now = Duration::from_millis(250);
    assert_eq!(front.work(), [Answer::Moved(2)]);
    front.send(json!("pause"));
    assert_eq!(front.debugger.idle_for(LookAhead::Little, front.now), None);
}

#[test]
fn an_endless_jump_works_in_slices_and_stops_where_it_has_got_to() {
    let mut front = Front::of("(define (spin n) (spin (+ n 1))) (spin 0)");
    assert_eq!(front.send(json!({"move": {"to": u64::MAX}})), []);
    let before = front.debugger.progress().unwrap();
    front.work();
    assert!(front.debugger.progress().unwrap() > before);
    assert_eq!(front.send(json!("cancel")).last(), Some(&Answer::Message("Stopped.".to_owned())));
    assert!(front.debugger.position() > before && front.debugger.progress().is_none());
}

#[test]
fn a_save_gives_a_file_with_the_notes_which_are_safe_only_once_it_is_kept() {
    let mut front = Front::of(FACTORIAL);
    front.ask(json!({"move": {"to": 2}}));
    front.ask(json!({"annotate": "look"}));
    let file = serde_json::from_value(front.ask(json!("save"))[0]["file"].clone()).unwrap();
    let notes = Saved::open(file).unwrap().notes;
    assert_eq!((notes.position, notes.notes[&2].as_str()), (2, "look"));
    assert!(front.debugger.has_unsaved_notes());
    front.ask(json!("mark_saved"));
    assert!(!front.debugger.has_unsaved_notes());
}

#[test]
fn switching_the_model_stays_in_the_same_form() {
    let mut front = Front::of("(define (f x) x) (f 1) (f (f 2))");
    front.ask(json!({"move": {"form": "forward"}}));
    assert_eq!(front.ask(json!("switch_model"))[0], "loaded");
    assert_eq!(front.expression(), "(f (f 2))");
    assert_eq!(front.debugger.trace().about().model, Model::Substitution);
}

#[test]
fn a_world_is_played_by_keys_and_the_clock() {
    let mut front = Front::of(
        "#lang htdp/bsl (require 2htdp/image) (require 2htdp/universe)
         (define (draw n) empty-image) (define (press n key) (+ n 10)) (define (done? n) (= n 11))
         (big-bang 0 [on-tick add1 1] [on-key press] [to-draw draw] [stop-when done?])",
    );
    front.send(json!("enter_world"));
    front.send(json!({"press_key": "a"}));
    assert_eq!(front.work()[0], Answer::WorldDrawn);
    front.now = Duration::from_secs(1);
    while front.debugger.is_in_world() {
        front.work();
    }
    assert_eq!(front.expression(), "11");
}
