//! The statistics as LaTeX takes them.

use crate::support::Sandbox;

#[test]
#[ignore = "needs pdflatex; `make test` runs it where that is installed"]
fn the_statistics_compile() {
    let sandbox = Sandbox::new();
    sandbox.ok(
        "korselt tabulate 1e9 --out run && korselt stats run --sylow --crossover 100 --format latex > t.tex",
    );
    sandbox.ok("pdflatex -halt-on-error t.tex </dev/null >&2 && test -s t.pdf");
}
