//! The UI without a terminal: what each view looks like, where each move lands, and random keys.

use crossterm::event::{Event, KeyCode, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use proptest::prelude::*;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::style::{Color, Modifier};
use rktstep::internals::{App, EXAMPLES, History, Model, Options, Session, Theme, Trace, key_table};

use crate::common::{keep_section, program, seeded};

const SUM: &str = "#lang racket
(define total 0)
(define (sum n)
  (if (zero? n) 0 (+ n (sum (- n 1)))))
(set! total (sum 2))
(* total 10)";

const TESTED: &str = "#lang htdp/bsl
(check-expect (double 0) 0)
(check-expect (double 3) 6)
(check-error (double \"a\"))

(define (double n)
  (cond [(zero? n) 0]
        [else (* n n)]))
(check-expect (double 4) 8)";

const TREE: &str = "#lang htdp/bsl
(define-struct fork (label left right))
(define small (make-fork \"a rather long label\" (make-fork \"one\" #false #false) (make-fork \"two\" #false #false)))
(define big (make-fork \"top\" (make-fork \"middle\" small small) small))
(define (size t) (cond [(false? t) 0] [else (+ 1 (size (fork-left t)) (size (fork-right t)))]))
(size big)";

const QUEUE: &str = "#lang sicp
(define first-cell (cons 'a '()))
(define last-cell (cons 'b '()))
(define queue (cons first-cell last-cell))
(set-cdr! first-cell last-cell)
(set-cdr! last-cell first-cell)";

pub struct Ui {
    app: App,
    terminal: Terminal<TestBackend>,
}

fn session(text: &str) -> Session {
    let text = text.to_owned();
    let load = move |model: Option<Model>| -> Box<dyn Trace> {
        let options = Options { model, max_steps: 200_000, ..Options::default() };
        Box::new(History::new(program(&text, &options), &options))
    };
    let session = Session::of(load(None));
    Session { reload: Some(Box::new(move |model| Ok(load(Some(model))))), ..session }
}

fn example(name: &str) -> &'static str {
    EXAMPLES.iter().find(|example| example.name == name).unwrap().text
}

impl Ui {
    fn new(session: Option<Session>, (width, height): (u16, u16), colour: bool) -> Ui {
        let app = App::new(
            session,
            Box::new(|_| Ok(self::session(SUM))),
            Theme { colour, graphics: Default::default(), background: Default::default() },
        );
        let mut ui = Ui { app, terminal: Terminal::new(TestBackend::new(width, height)).unwrap() };
        ui.send(Event::FocusGained);
        ui
    }

    pub fn of(text: &str) -> Ui {
        Ui::new(Some(session(text)), (80, 24), true)
    }

    pub fn showing(app: App) -> Ui {
        let mut ui = Ui { app, terminal: Terminal::new(TestBackend::new(80, 24)).unwrap() };
        ui.send(Event::FocusGained);
        ui
    }

    fn send(&mut self, event: Event) {
        self.app.handle(&event);
        while self.app.is_busy() {
            self.app.work();
        }
        self.terminal.draw(|frame| self.app.draw(frame)).unwrap();
    }

    pub fn press(&mut self, keys: &str) -> &mut Ui {
        let code = |key| match key {
            '\n' => KeyCode::Enter,
            '\x1b' => KeyCode::Esc,
            _ => KeyCode::Char(key),
        };
        keys.chars().for_each(|key| self.send(Event::Key(code(key).into())));
        self
    }

    fn mouse(&mut self, kind: MouseEventKind, column: u16, row: u16) {
        self.send(Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }));
    }

    /// The column and row at which this text first stands.
    fn find(&self, text: &str) -> (u16, u16) {
        let found = self
            .lines()
            .into_iter()
            .zip(0..)
            .find_map(|(line, row)| line.find(text).map(|at| (line[..at].chars().count() as u16, row)));
        found.unwrap_or_else(|| panic!("no {text} in\n{}", self.text()))
    }

    fn click(&mut self, text: &str) -> &mut Ui {
        let (column, row) = self.find(text);
        self.mouse(MouseEventKind::Down(MouseButton::Left), column, row);
        self
    }

    fn lines(&self) -> Vec<String> {
        let buffer = self.terminal.backend().buffer();
        let rows = buffer.content.chunks(buffer.area.width.into());
        rows.map(|row| row.iter().map(|cell| cell.symbol()).collect::<String>().trim_end().to_owned())
            .collect()
    }

    pub fn text(&self) -> String {
        self.lines().join("\n")
    }

    #[track_caller]
    pub fn shows(&mut self, text: &str) -> &mut Ui {
        assert!(self.text().contains(text), "no {text} in\n{}", self.text());
        self
    }
}

#[test]
fn each_view_at_both_sizes() {
    let views = [
        ("changed", Some(example("aliasing.rkt")), "/vector-set! <o1>\nl"),
        ("before_and_after", Some(SUM), "12lv"),
        ("continuation", Some(SUM), "22lvv"),
        ("garbage", Some(example("garbage.rkt")), "G"),
        ("error", Some("#lang htdp/bsl\n(define (f x) (/ 1 x))\n(+ 1 (f 0))"), "G"),
        ("threads", Some(example("lost-update.rkt")), "/sync\n"),
        ("help", Some(SUM), "?"),
        ("failure", Some(TESTED), "!"),
        ("outline", Some(TESTED), "L!"),
        ("tail_call", Some(example("tail-calls.rkt")), "67g"),
        ("folded", Some(TREE), "20lv"),
        ("diagram", Some(QUEUE), "/set-cdr! <o2>\nld"),
        ("closures", Some(example("counter.rkt")), "Gd"),
        ("examples", None, ""),
    ];
    for (name, text, keys) in views {
        for size in [(80, 24), (200, 60)] {
            let screen = Ui::new(text.map(session), size, true).press(keys).text();
            insta::assert_snapshot!(format!("{name}_{}x{}", size.0, size.1), screen);
        }
    }
}

#[test]
fn over_and_out_go_both_ways() {
    let mut ui = Ui::of(SUM);
    ui.press("ff").shows("▶ (set! total (+ 2 (<p1> 1)))");
    ui.press("o").shows("▶ (set! total (+ 2 1))").press("O").shows("▶ (set! total (+ 2 (<p1> 1)))");
    ui.press("llU").shows("▶ (set! total (+ 2 (<p1> 1)))").press("llu").shows("▶ (set! total (+ 2 1))");
    ui.press("F").shows("(+ 2 (+ 1 (<p1> 0)))");
}

#[test]
fn forms_numbers_and_the_other_model() {
    let mut ui = Ui::of(SUM);
    ui.press("]").shows("▶ (* total 10)").press("[").shows("step 0 of").press(":7\n").shows("step 7 of");
    ui.press("3h").shows("step 4 of").press("GM").shows("substitution model").shows("▶ (* total 10)");
}

#[test]
fn breakpoints_picks_and_searches() {
    let mut ui = Ui::of(SUM);
    ui.press("6bc").shows("▶ (* total 10)").press("Bsum\nC").shows("(<p1> 0)").press("C").shows("(<p1> 1)");
    ui.press("g/set!\n")
        .shows("▶ (set! total 3)")
        .press("ln")
        .shows("from the other end")
        .shows("▶ (set! total 3)");
    ui.press("/nowhere\n").shows("No step matches");
    ui.press("g").click("(- n 1)").press("r").shows("(- nloc 1)").press("r").shows("(- nloc2 1)");
    ui.press("R").shows("(- nloc 1)");
}

#[test]
fn a_watch_goes_to_where_its_entry_is_made_and_changed() {
    let mut ui = Ui::of(example("aliasing.rkt"));
    ui.press("wo1\n.")
        .shows("+ (define <o1> (vector 10 20))")
        .press(".")
        .shows("* (define <o1> (vector 99 20))");
    ui.press("G,").shows("* (define <o1>").press("m").shows("+ (define <o1>");
}

#[test]
fn one_key_goes_through_the_failed_tests_and_each_verdict_has_its_values() {
    let mut ui = Ui::of(TESTED);
    ui.press("!").shows("▶ (check-expect (double 3) 6)").shows("Actual value 9 differs from 6");
    ui.press("!").shows("▶ (check-expect (double 4) 8)").press("!").shows("▶ (check-expect (double 3) 6)");
    ui.press("g/test\n").shows("The test passes. Actual value 0 equals 0");
    ui.press("n")
        .shows("The test fails. Actual value 9 differs from 6")
        .press("n")
        .shows("caught this one:")
        .shows("expects a number");
    Ui::of(SUM).press("!").shows("no test was run");
    Ui::of("#lang htdp/bsl\n(check-expect 1 1)").press("!").shows("No test fails");
    Ui::of("(+ 1 2) (car 5)").press("!").shows("Error at line 1");
    let suite = "#lang racket (require rackunit) (begin (check-equal? (+ 1 1) 2) (check-equal? (* 2 3) 5))";
    Ui::of(suite).press("ll").press("!").shows("actual: 6 expected: 5");
}

#[test]
fn the_outline_leads_to_a_test_or_to_a_call_of_a_function() {
    let mut ui = Ui::of(TESTED);
    ui.press("L").shows("2 of 4 tests fail").press("G\n").shows("▶ (check-expect (double 4) 8)");
    ui.press("Lk\n").shows("double is applied to 0");
}

#[test]
fn a_breakpoint_on_a_header_stops_at_calls_and_one_that_cannot_fire_is_refused() {
    let mut ui = Ui::of(SUM);
    ui.press("3bc").shows("sum is applied to 2").press("c").shows("sum is applied to 1");
    ui.press("99b").shows("There is no line 99").press("1b").shows("Nothing on line 1");
    ui.press("Bsun\n").shows("has no function sun").press("Bzero?\n").shows("would never stop");
    ui.press("wtotl\n").shows("is ever called").press("wo7\n").shows("is ever called");
    ui.press("wn\n").shows("Watching n");
}

#[test]
fn sentences_say_what_happened() {
    let shared = "(struct acct (owner) #:mutable) (define a (acct 1)) (define b a) (set-acct-owner! b 2)";
    Ui::of(shared).press("Gh").shows("The owner of <o1> becomes 2. a and b refer to <o1>");
    Ui::of(TESTED).press("/cond\n").shows("The first question is #true, so its answer follows");
    Ui::of(SUM).press("/set!\n").shows("total becomes 3; it was 0");
}

#[test]
fn esc_comes_back_from_the_examples_and_quitting_there_warns_of_notes() {
    let mut ui = Ui::of(SUM);
    ui.press("3lE").shows("Choose an example").press("\x1b").shows("step 3 of");
    ui.press("xEE").shows("Choose an example").press("q").shows("not saved");
    assert!(!ui.app.has_quit() && ui.press("q").app.has_quit());
}

#[test]
fn boxes_stay_where_they_are_from_step_to_step() {
    let mut ui = Ui::new(Some(session(QUEUE)), (100, 50), true);
    ui.press("d/set-cdr!\n");
    let place = |ui: &Ui, name| {
        let (column, row) = ui.find(name);
        (column, row - ui.find("─ diagram").1)
    };
    let places =
        |ui: &Ui| ["<o1>─", "<o3>─", "queue ●"].map(|name| ui.text().contains(name).then(|| place(ui, name)));
    let before = places(&ui);
    assert!(before[2].is_some(), "{}", ui.text());
    for _ in 0..8 {
        let now = places(ui.press("l"));
        assert!(
            now.iter()
                .zip(before)
                .all(|(now, before)| now.zip(before).is_none_or(|(now, before)| now == before)),
            "{}",
            ui.text()
        );
    }
}

fn contrast(a: Color, b: Color) -> f64 {
    let luminance = |colour| {
        let Color::Indexed(index) = colour else { panic!("{colour} is none of the 256") };
        let level = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
        let channels = match index {
            232.. => [8 + 10 * (index - 232); 3],
            _ => [36, 6, 1].map(|unit| level((index - 16) / unit % 6)),
        };
        let linear = |channel: u8| {
            if channel < 11 {
                f64::from(channel) / 3294.6
            } else {
                ((f64::from(channel) / 255.0 + 0.055) / 1.055).powf(2.4)
            }
        };
        0.05 + channels
            .into_iter()
            .zip([0.2126, 0.7152, 0.0722])
            .map(|(channel, weight)| weight * linear(channel))
            .sum::<f64>()
    };
    (luminance(a) / luminance(b)).max(luminance(b) / luminance(a))
}

#[test]
fn every_colour_has_a_contrast_of_four_and_a_half() {
    use rktstep::internals::Background;
    let [white, black, grey] = [231, 16, 235].map(Color::Indexed);
    let program =
        "(define all (build-list 6 box)) (display \"x\") (set-box! (car all) (lambda () 1)) (car 1)";
    for (background, pages) in [
        (Background::Unknown, [white, black]),
        (Background::Light, [white; 2]),
        (Background::Dark, [black, grey]),
    ] {
        let theme = Theme { colour: true, graphics: Default::default(), background };
        let mut ui = Ui::showing(App::new(Some(session(program)), Box::new(|_| Err(String::new())), theme));
        for keys in ["/set-box! <\nz", "l", "G", "d"] {
            for cell in ui
                .press(keys)
                .terminal
                .backend()
                .buffer()
                .content
                .iter()
                .filter(|cell| cell.fg != Color::Reset)
            {
                let pairs = match cell.bg {
                    Color::Reset => pages.map(|page| (cell.fg, page)).to_vec(),
                    mark => vec![(cell.fg, mark), (mark, white), (mark, black)],
                };
                assert!(pairs.iter().all(|(a, b)| contrast(*a, *b) >= 4.5), "{cell:?}");
            }
        }
    }
}

#[test]
fn the_timeline_can_be_clicked() {
    let mut ui = Ui::of(SUM);
    let (_, row) = ui.find("timeline");
    ui.mouse(MouseEventKind::Down(MouseButton::Left), 78, row);
    ui.shows("The program has finished");
}

#[test]
fn the_redex_stays_in_view_at_any_depth_and_folds_open() {
    let mut ui = Ui::of("(define (sum n) (if (zero? n) 0 (+ n (sum (- n 1))))) (sum 5000)");
    ui.press(":40000\n");
    for key in "llllllllllhhhhhzvvv".chars() {
        ui.press(&key.to_string()).shows("▶ ");
    }
    Ui::of("(range 250)").press("l").shows("…").press("z").shows("248 249)");
}

#[test]
fn an_object_has_one_colour_and_without_colour_the_redex_is_still_marked() {
    let text = example("aliasing.rkt");
    let mut ui = Ui::of(text);
    ui.press("G");
    let colour = |ui: &Ui, text: &str| {
        let (column, row) = ui.find(text);
        ui.terminal.backend().buffer()[(column + text.find("<o").unwrap() as u16, row)].fg
    };
    assert_eq!(colour(&ui, "scores <o1>"), colour(&ui, "same <o1>"));
    assert_ne!(colour(&ui, "scores <o1>"), colour(&ui, "copy <o2>"));

    let plain = Ui::new(Some(session("(+ 1 (* 2 3))")), (80, 24), false);
    let buffer = plain.terminal.backend().buffer();
    let (column, row) = plain.find("▶ (+ 1 (* 2 3))");
    assert!(buffer.content.iter().all(|cell| cell.fg == Color::Reset && cell.bg == Color::Reset));
    assert!(buffer[(column + 7, row)].modifier.contains(Modifier::REVERSED));
    assert!(!buffer[(column + 3, row)].modifier.contains(Modifier::REVERSED));
}

#[test]
fn the_manual_has_the_table_of_keys() {
    keep_section("docs/terminal.md", "keys", &key_table());
}

fn events() -> impl Strategy<Value = Event> {
    use KeyCode::*;
    let named = vec![Left, Right, Up, Down, Home, End, Enter, Esc, Tab, BackTab, PageUp, PageDown, Backspace];
    let clicks =
        vec![MouseEventKind::Down(MouseButton::Left), MouseEventKind::ScrollUp, MouseEventKind::ScrollDown];
    prop_oneof![
        8 => prop_oneof![9 => prop::char::range(' ', '~'), 1 => Just('界')].prop_map(|key| Event::Key(Char(key).into())),
        4 => prop::sample::select(named).prop_map(|code| Event::Key(code.into())),
        2 => (prop::sample::select(clicks), 0..120u16, 0..40u16).prop_map(|(kind, column, row)| {
            Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE })
        }),
        1 => (1..200u16, 1..60u16).prop_map(|(width, height)| Event::Resize(width, height)),
    ]
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_keys_at_any_size_draw_a_screen(choice in 0..=EXAMPLES.len(), events in prop::collection::vec(events(), 80)) {
        let wide = "(define (名前 x) (display \"世界\\e[2J\") (string-append x \"界界界界\")) (名前 (make-string 90 #\\界))";
        let mut ui = Ui::of(EXAMPLES.get(choice).map_or(wide, |example| example.text));
        for event in events {
            if let Event::Resize(width, height) = event {
                ui.terminal.backend_mut().resize(width, height);
            }
            ui.send(event);
            let screen = ui.text();
            prop_assert!(!screen.trim().is_empty() && !screen.contains('\x1b'), "{screen}");
        }
    }
}

#[test]
fn a_prompt_takes_what_altgr_types_with_or_without_shift() {
    let altgr = KeyModifiers::CONTROL | KeyModifiers::ALT;
    let mut ui = Ui::of(SUM);
    ui.press("a");
    for (c, modifiers) in
        [('{', altgr | KeyModifiers::SHIFT), ('Ł', altgr | KeyModifiers::SHIFT), ('c', altgr)]
    {
        ui.send(Event::Key(crossterm::event::KeyEvent::new(KeyCode::Char(c), modifiers)));
    }
    assert!(ui.press("\n").terminal.backend().to_string().contains("★ {Łc"));
}

#[test]
fn a_picture_is_drawn_beside_the_state_in_its_colour() {
    let ui = Ui::of("#lang racket\n(require 2htdp/image)\n(square 10 \"solid\" \"red\")");
    let (column, row) = ui.find("▀");
    let cell = &ui.terminal.backend().buffer()[(column, row)];
    assert_eq!((cell.symbol(), cell.fg), ("▀", Color::Rgb(255, 0, 0)));
}

const WALKER: &str = "#lang htdp/bsl\n(require 2htdp/image) (require 2htdp/universe)
(define (draw x) (place-image (circle 5 \"solid\" \"red\") x 10 (empty-scene 60 20)))
(define (walk x key) (if (key=? key \"d\") (+ x 10) (- x 10)))
(define (jump w x y what) x)
(big-bang 10 [to-draw draw] [on-key walk] [on-mouse jump])";

impl Ui {
    /// Gives a world that is being played time for each key.
    fn play(&mut self, keys: &str) -> &mut Ui {
        for key in keys.chars() {
            self.press(&key.to_string());
            self.settle();
        }
        self
    }

    pub fn settle(&mut self) {
        (0..4).for_each(|_| _ = self.app.work());
        self.send(Event::FocusGained);
    }
}

#[test]
fn a_world_is_played_paused_and_played_differently_from_an_earlier_key() {
    let mut ui = Ui::of(WALKER);
    assert!(ui.play("iddd").text().contains("world: 40"), "{}", ui.text());
    ui.send(Event::Key(KeyCode::Esc.into()));
    insta::assert_snapshot!(ui.press("((").text());
    assert!(ui.play("ia").text().contains("world: 10"), "{}", ui.text());
    let (_, row) = ui.find("▀");
    ui.mouse(MouseEventKind::Down(MouseButton::Left), 42, row);
    ui.settle();
    assert!(ui.text().contains("world: 42"), "{}", ui.text());
    ui.send(Event::Key(KeyCode::Esc.into()));
    assert!(ui.press("G").text().contains("  42"), "{}", ui.text());
}

#[test]
fn a_failed_test_shows_its_two_pictures_side_by_side() {
    let mut ui = Ui::of(
        "#lang htdp/bsl\n(require 2htdp/image)\n(check-expect (square 8 \"solid\" \"red\") (circle 4 \"solid\" \"red\"))",
    );
    insta::assert_snapshot!(ui.press("G").text());
}

#[test]
fn asking_where_an_object_was_made_before_it_is_says_so() {
    Ui::of("(+ 1 2) (vector 1)").press("lwo1\nm").shows("It has not been made yet").shows("step 1 of");
}
