#!/usr/bin/env python3
"""Times the release binary as whole processes: against CPython, against itself at ten times the work, and in a
terminal. With Racket installed, against DrRacket's stepper too. Needs a Unix pseudo-terminal."""
import os, pty, resource, shutil, statistics, struct, subprocess, sys, tempfile, time, fcntl, termios
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BINARY = ROOT / "target/release/rktstep"
FIB = "(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))) (fib {})"
GROWING = {
    "depth": "(define (down n) (if (zero? n) 0 (+ 1 (down (- n 1))))) (down {})",
    "vector": "(define v (make-vector {0} 0)) (for ([i {0}]) (vector-set! v i i))",
    "live objects": "(length (for/list ([i {}]) (box i)))",
}


def median_time(action, runs=5):
    def once():
        start = time.perf_counter()
        return action() or time.perf_counter() - start
    return statistics.median(once() for _ in range(runs))


def process(*command):
    return median_time(lambda: subprocess.run(command, stdout=subprocess.DEVNULL, check=True) and None)


def in_terminal(arguments, script):
    """Waits for each text of the script and then presses its keys. Gives the time until the last text."""
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    start = time.perf_counter()
    child = subprocess.Popen([BINARY, *arguments], stdin=theirs, stdout=theirs, start_new_session=True)
    for text, keys in script:
        screen = b""
        while text not in screen:
            screen += os.read(ours, 1 << 16)
        elapsed = time.perf_counter() - start
        os.write(ours, keys)
    child.wait()
    return elapsed


print(f"first screen: {1000 * median_time(lambda: in_terminal(['programs/aliasing.rkt'], [(b'quit', b'q')]), 21):.1f} ms")
in_terminal(["-e", "(define (spin n) (spin (+ n 1))) (spin 0)"], [(b"quit", b"100000000g"), (b"Working", b""), (b"quit", b"q")])
print(f"the UI after 100 million steps: {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024:.0f} MB")
python = process(sys.executable, "-c", "def fib(n): return n if n < 2 else fib(n - 1) + fib(n - 2)\nfib(30)")
for model in ("reference", "substitution"):
    ours = process(BINARY, "run", "--model", model, "-e", FIB.format(30))
    print(f"fib 30, {model}: {ours:.2f} s, {ours / python:.1f} times CPython's {python:.2f} s")
for name, text in GROWING.items():
    small, large = (process(BINARY, "run", "-e", text.format(size)) for size in (100_000, 1_000_000))
    print(f"{name}: {large / small:.1f} times the time for 10 times the work")
if shutil.which("racket"):
    with tempfile.NamedTemporaryFile("w", suffix=".rkt") as program:
        print("#lang htdp/bsl\n" + FIB.format(12), file=program, flush=True)
        theirs = float(subprocess.check_output(["racket", ROOT / "tests/racket/stepper.rkt", program.name]))
        ours = process(BINARY, "trace", "--format", "json", program.name)
    print(f"a JSON trace of fib 12: {1000 * ours:.1f} ms, {theirs / ours:.0f} times faster than DrRacket's stepper")
