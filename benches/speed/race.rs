//! Times two jobs in turn and prints their ratio, since a machine's speed drifts by the minute.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Runs once and says how many seconds it took.
pub type Job = Box<dyn FnMut() -> Result<f64>>;

/// A race goes on for this many seconds, and for at least [`FEWEST_ROUNDS`].
const SECONDS: f64 = 4.0;
const FEWEST_ROUNDS: usize = 5;
/// In each round, a side repeats its job until this many seconds have passed and counts its best,
/// so that neither is timed only on caches that the other has just emptied.
const TURN: f64 = 0.04;

/// A job that times all of `work`.
pub fn timed<T>(mut work: impl FnMut() -> Result<T> + 'static) -> Job {
    Box::new(move || {
        let start = Instant::now();
        black_box(work()?);
        Ok(start.elapsed().as_secs_f64())
    })
}

/// A Markdown table of races.
pub struct Table {
    /// If there are any, a row runs only if its work or its rival holds one of them.
    filters: Vec<String>,
    failures: usize,
}

impl Table {
    /// Prints the heading. Command-line arguments that are not options filter the rows.
    pub fn start() -> Self {
        println!("| Work | Landloom | Against | Its time | Ratio | Target | Met |");
        println!("|---|--:|---|--:|--:|--:|---|");
        let words = std::env::args().skip(1).filter(|word| !word.starts_with('-'));
        Self { filters: words.map(|word| word.to_lowercase()).collect(), failures: 0 }
    }

    /// Races Landloom's job, the first of the two, against its rival's. The target is met if the
    /// rival takes `target` times as long. Both run on one core, since cores drift apart too.
    pub fn row(&mut self, work: &str, rival: &str, target: f64, jobs: impl FnOnce() -> Result<[Job; 2]> + Send) {
        // Threads and processes inherit their core from the thread that starts them.
        std::thread::scope(|scope| {
            scope.spawn(|| {
                stay_on_this_core();
                self.row_on_all_cores(work, rival, target, jobs);
            });
        });
    }

    /// The same for jobs with several threads.
    pub fn row_on_all_cores(&mut self, work: &str, rival: &str, target: f64, jobs: impl FnOnce() -> Result<[Job; 2]>) {
        self.figures(work, rival, target, "ms", || {
            let [ours, theirs, ratio] = race(jobs()?)?;
            Ok([ours * 1e3, theirs * 1e3, ratio])
        });
    }

    /// A row that is not a race. `measure` gives Landloom's figure, its rival's and their ratio.
    pub fn figures(
        &mut self,
        work: &str,
        rival: &str,
        target: f64,
        unit: &str,
        measure: impl FnOnce() -> Result<[f64; 3]>,
    ) {
        let label = format!("{work} {rival}").to_lowercase();
        if !self.filters.is_empty() && !self.filters.iter().any(|filter| label.contains(filter)) {
            return;
        }
        match measure() {
            Ok([ours, theirs, ratio]) => {
                let met = if ratio >= target { "yes" } else { "**no**" };
                println!(
                    "| {work} | {ours:.1} {unit} | {rival} | {theirs:.1} {unit} | {ratio:.2}x | {target}x | {met} |"
                );
            }
            Err(error) => {
                println!("| {work} | | {rival} | | | {target}x | **not measured** |");
                eprintln!("error: {error}");
                self.failures += 1;
            }
        }
    }

    /// Fails if any row could not be measured.
    pub fn finish(self) -> Result<()> {
        if self.failures == 0 { Ok(()) } else { Err(format!("{} rows were not measured", self.failures).into()) }
    }
}

fn stay_on_this_core() {
    #[cfg(target_os = "linux")]
    {
        let mut core = rustix::thread::CpuSet::new();
        core.set(rustix::thread::sched_getcpu());
        // Where that is not allowed, the figures are only noisier.
        let _ = rustix::thread::sched_setaffinity(None, &core);
    }
}

/// The median time of each job, and the median of the second's time over the first's.
fn race(mut jobs: [Job; 2]) -> Result<[f64; 3]> {
    let mut rounds = Vec::new();
    let start = Instant::now();
    while rounds.len() < FEWEST_ROUNDS || start.elapsed().as_secs_f64() < SECONDS {
        let (ours, theirs) = (turn(&mut jobs[0])?, turn(&mut jobs[1])?);
        rounds.push([ours, theirs, theirs / ours]);
    }
    Ok([0, 1, 2].map(|column| {
        rounds.sort_by(|a, b| a[column].total_cmp(&b[column]));
        rounds[rounds.len() / 2][column]
    }))
}

fn turn(job: &mut Job) -> Result<f64> {
    let start = Instant::now();
    let mut best = job()?;
    while start.elapsed().as_secs_f64() < TURN {
        best = best.min(job()?);
    }
    Ok(best)
}
