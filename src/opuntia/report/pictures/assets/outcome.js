// What comes of a plan, and the figures by which it is judged.

const outcomes = new Map(); // of the last few plans, the latest last

function outcomeOf(plan) {
  let outcome = outcomes.get(plan) ?? data.plans[plan.from].outcome;
  if (!outcome) {
    outcome = scored(plan.centers);
    outcome.lines = segments && alongPieces(plan.centers, outcome);
  }
  outcomes.delete(plan);
  outcomes.set(plan, outcome);
  if (outcomes.size > 4) outcomes.delete(outcomes.keys().next().value);
  return outcome;
}

// With capacities a client may be split into several journeys, and some of its people may have no place.
const journeysOf = ({ journeys, trip }) => journeys ?? { trip, people: vertices.people };
const unplaced = (outcome) => {
  const { trip, people } = journeysOf(outcome);
  return trip.reduce((sum, each, i) => (each < Infinity ? sum : sum + people[i]), 0);
};

function peopleWithin(outcome, limit) {
  const { trip, people } = journeysOf(outcome);
  return trip.reduce((sum, each, i) => (each <= limit * REACHED ? sum + people[i] : sum), 0);
}

const unserved = ({ left }) => clients.reduce((sum, v) => sum + left[v], 0);

// Not a number where a price is unknown.
const spentOn = (centers) =>
  centers.reduce((sum, { status, price }) => sum + (status === "new" ? (price ?? NaN) : 0), 0);

// 1 where the first trip is the shorter, -1 where it is the longer, and 0 where they are the same.
const gainOf = (now, before) => (now * (1 + 1e-6) < before) - (before * (1 + 1e-6) < now);

// The people who are better off, and worse. Of a split client, the nearest stay the nearest.
function peopleChanged(outcome, before) {
  const now = journeysOf(outcome),
    then = journeysOf(before),
    totals = [0, 0],
    start = ({ first }, v) => (first ? first[v] : v);
  for (const v of clients) {
    let i = start(now, v),
      j = start(then, v),
      ends = now.people[i],
      ended = then.people[j],
      done = 0;
    while (i < start(now, v + 1) && j < start(then, v + 1)) {
      const gain = gainOf(now.trip[i], then.trip[j]),
        upTo = Math.min(ends, ended);
      if (gain && gainOf(done, upTo)) totals[+(gain < 0)] += upTo - done;
      done = upTo;
      if (ends <= ended) ends += now.people[++i];
      else ended += then.people[++j];
    }
  }
  return totals;
}

// `sign` is 1 where more is better, and -1 where less is.
const asPeople = (people) => `${brief(people)}\n${asShare(people)}`;
const FIGURES = {
  count: { label: "Centers open", of: (_, centers) => centers.filter(isOpen).length, text: brief, sign: 0 },
  spent: {
    label: "Spent",
    of: (_, centers) => spentOn(centers),
    text: (sum) => (sum >= 0 ? brief(sum) : "unknown"),
    sign: 0,
  },
  cost: {
    label: words.cost,
    of: ({ cost }) => cost,
    text: (cost) => inUnit(cost, asked.multiplies ? "" : words.unit),
    sign: -1,
  },
  served: { label: words.served, of: ({ served }) => served, text: brief, sign: 1 },
  longest: { label: words.longest, of: ({ longest }) => longest, text: asTrip, sign: -1 },
  mean: { label: words.mean, of: ({ mean }) => mean, text: asTrip, sign: -1 },
  left: { label: "With no place", of: unplaced, text: asPeople, sign: -1 },
  near: {
    of: (outcome) => peopleWithin(outcome, state.within),
    text: (people) => (state.within >= 0 ? asPeople(people) : "–"),
    sign: 1,
  },
};
const GOAL = FIGURES[asked.goal];

// The limits of the question that a plan does not keep.
function breachesOf(outcome, { from, centers }) {
  const { longest, budget } = data.plans[from];
  return [
    outcome.cost === Infinity && "Some have no center in reach.",
    outcome.longest > (longest ?? Infinity) * REACHED && `A trip is over the limit of ${asTrip(longest)}.`,
    spentOn(centers) > (budget ?? Infinity) * REACHED && `It is over the budget of ${brief(budget)}.`,
  ].filter(Boolean);
}
