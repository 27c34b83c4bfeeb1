//! Many renders in one run: graphs times seeds, with what they have in common done once.

use super::evaluation::Run;
use super::output::{self, Places, Render, Shard};
use super::sheet::Sheet;
use super::{Control, Engine, Report};
use crate::graph::{Error, Graph, Key, Loader, Text};
use landloom_core::sync::lock;
use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::{Condvar, Mutex, PoisonError};

pub const MOST_RENDERS: usize = 1_000_000;
/// Renders up to this size run side by side, as one alone would not keep every thread busy.
const SMALL_PIXELS: usize = 1024 * 1024;

#[derive(Clone)]
pub struct Batch {
    pub texts: Vec<Text>,
    pub loader: Loader,
    pub seeds: Option<RangeInclusive<u64>>,
    /// Its shard divides the tiles if there are any, and otherwise the renders.
    pub render: Render,
    pub sheet: Option<PathBuf>,
}

/// What a batch has to tell.
pub enum Event<'a> {
    /// How many renders this process will do.
    Planned(usize),
    Finished(&'a Report),
}

/// What is known of all renders before the first starts.
#[derive(Default)]
struct Survey {
    /// How many renders are still to use each key.
    uses: HashMap<Key, usize>,
    /// Renders whose files would land on another's.
    clashes: HashMap<usize, Error>,
    side_by_side: bool,
}

/// Shared keys, as renders come and go.
#[derive(Default)]
struct Claims {
    uses: HashMap<Key, usize>,
    /// Being computed by a render that is running.
    claimed: HashSet<Key>,
    computed: HashSet<Key>,
}

impl Batch {
    pub fn len(&self) -> usize {
        self.texts.len().saturating_mul(self.seed_count())
    }

    fn seed_count(&self) -> usize {
        self.seeds.as_ref().map_or(1, |seeds| {
            usize::try_from(seeds.end() - seeds.start()).map_or(usize::MAX, |span| span.saturating_add(1))
        })
    }

    fn item(&self, number: usize) -> (&Text, Option<u64>) {
        let seed = self.seeds.as_ref().map(|seeds| seeds.start() + (number % self.seed_count()) as u64);
        (&self.texts[number / self.seed_count()], seed.or(self.loader.overrides.seed))
    }

    fn load(&self, number: usize) -> Result<Graph, Error> {
        let (text, seed) = self.item(number);
        seed.into_iter().fold(self.loader.clone(), Loader::seed).bind(text)
    }

    fn is_mine(&self, number: usize) -> bool {
        self.render.tiling.is_some() || self.render.shard.is_none_or(|shard| shard.takes(number))
    }

    /// Each render starts its tiles at another shard, so that odd ones do not all fall to the first.
    fn render(&self, number: usize) -> Render {
        let turned = |Shard { index, count }| Shard { index: (index + count - number % count) % count, count };
        Render { shard: self.render.tiling.and(self.render.shard).map(turned), ..self.render.clone() }
    }

    fn survey(&self, engine: &Engine) -> Result<Survey, Error> {
        let (mut survey, mut places, control) =
            (Survey { side_by_side: true, ..Survey::default() }, Places::default(), Control::default());
        let share = engine.budget / 2 / engine.pool.current_num_threads() as u64;
        (0..self.texts.len())
            .flat_map(|text| self.load(text * self.seed_count()))
            .for_each(|graph| places.add_inputs(&graph));
        for (number, graph) in (0..self.len()).filter_map(|number| Some((number, self.load(number).ok()?))) {
            let mut run = Run::new(engine, &graph, &control);
            // A render that fails by itself is reported in its turn.
            let Ok(work) = output::prepare(&run, &self.render) else { continue };
            if let Err(clash) = places.add_outputs(&graph, &self.render, &work, number) {
                survey
                    .clashes
                    .extend([number].into_iter().chain(clash.other_run).map(|number| (number, clash.error.clone())));
            }
            if self.is_mine(number) {
                run.budget = share;
                survey.side_by_side &= graph.size().iter().product::<usize>() <= SMALL_PIXELS
                    && output::prepare(&run, &self.render).is_ok();
                graph
                    .first()
                    .keys()
                    .collect::<HashSet<_>>()
                    .into_iter()
                    .for_each(|key| *survey.uses.entry(key).or_default() += 1);
            }
        }
        survey.uses.retain(|_, uses| *uses > 1);
        if let Some(sheet) = self.sheet.as_ref().filter(|sheet| places.is_taken(sheet)) {
            let error =
                landloom_core::Error::new(format!("`{}` is a file that a render reads or writes", sheet.display()));
            return Err(error.hint("give the sheet another name").into());
        }
        Ok(survey)
    }

    /// Runs every render, whatever becomes of the others. It fails as a whole only if the contact sheet does.
    pub fn run(&self, engine: &Engine, control: &Control, tell: &(dyn Fn(Event) + Sync)) -> Result<(), Error> {
        let Survey { uses, clashes, side_by_side } =
            if self.len() > 1 || self.sheet.is_some() { self.survey(engine)? } else { Survey::default() };
        let mine: Vec<_> = (0..self.len()).filter(|&number| self.is_mine(number)).collect();
        tell(Event::Planned(mine.len()));
        let failed =
            |number: usize, error: Error| Report::failed(&self.item(number).0.name, self.item(number).1, error);
        if !clashes.is_empty() && self.sheet.is_none() {
            let innocent =
                Error::from(landloom_core::Error::new("nothing was rendered, because outputs of this run collide"));
            mine.iter().for_each(|number| {
                tell(Event::Finished(&failed(*number, clashes.get(number).unwrap_or(&innocent).clone())))
            });
            return Ok(());
        }

        let workers = if side_by_side { engine.pool.current_num_threads().min(mine.len()) } else { 1 };
        let sheet = self.sheet.as_ref().map(|_| Sheet::new(mine.len(), self.texts.len() > 1));
        let (queue, claims, released) =
            (Mutex::new(mine.iter().enumerate()), Mutex::new(Claims { uses, ..Claims::default() }), Condvar::new());
        let render = |place: usize, number: usize| {
            let graph = match self.load(number) {
                Ok(graph) => graph,
                Err(error) => return failed(number, error),
            };
            let shared = claim(&claims, &released, &graph);
            let mut run = Run::new(engine, &graph, control);
            run.budget = if workers > 1 { engine.budget / 2 / workers as u64 } else { engine.budget };
            run.sharing = self.render.shard.is_some();
            run.reused.extend(&shared);
            run.batch.clone_from(&shared);
            let picture = |run: &Run| sheet.as_ref().map_or(Ok(()), |sheet| sheet.add(place, run));
            let mut report =
                output::render(run, (!clashes.contains_key(&number)).then(|| self.render(number)).as_ref(), picture);
            if clashes.contains_key(&number) {
                report
                    .notes
                    .push("only the sheet is written; put `{seed}` in the outputs' paths to get them too".into());
            }
            let spent = release(&claims, &released, &shared);
            if !engine.retain {
                engine.memory.forget(|key| spent.contains(&key));
            }
            report
        };
        let work = || {
            while let Some((place, &number)) = { lock(&queue).next().filter(|_| !control.is_stopped()) } {
                tell(Event::Finished(&render(place, number)));
            }
        };
        std::thread::scope(|scope| {
            (1..workers).for_each(|_| drop(scope.spawn(work)));
            work();
        });
        control.checkpoint()?;
        sheet.zip(self.sheet.as_ref()).map_or(Ok(()), |(sheet, path)| sheet.write(path))
    }
}

/// Waits until no running render is computing what this graph shares, and returns its shared keys.
fn claim(claims: &Mutex<Claims>, released: &Condvar, graph: &Graph) -> HashSet<Key> {
    let claims = lock(claims);
    let shared: HashSet<_> = graph.first().keys().filter(|key| claims.uses.contains_key(key)).collect();
    let mut claims = released
        .wait_while(claims, |claims| !claims.claimed.is_disjoint(&shared))
        .unwrap_or_else(PoisonError::into_inner);
    let fresh: Vec<_> = shared.difference(&claims.computed).copied().collect();
    claims.claimed.extend(fresh);
    shared
}

/// Returns the keys that no later render will use.
fn release(claims: &Mutex<Claims>, released: &Condvar, shared: &HashSet<Key>) -> HashSet<Key> {
    let mut claims = lock(claims);
    claims.claimed.retain(|key| !shared.contains(key));
    claims.computed.extend(shared);
    released.notify_all();
    let is_spent = |key: &Key| {
        claims.uses.get_mut(key).is_some_and(|uses| {
            *uses = uses.saturating_sub(1);
            *uses == 0
        })
    };
    shared.iter().copied().filter(is_spent).collect()
}
