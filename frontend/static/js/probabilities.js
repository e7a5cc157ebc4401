// Planners give probabilities in percent, and the API takes shares of 1.

// What is lost by writing 33.33 for a third, however many scenarios there are.
const ROUNDING = 0.05;

export const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);
export const rounded = (percent) => Number(percent.toPrecision(4));
export const addsUp = (percents) => Math.abs(sum(percents) - 100) <= ROUNDING;

/** Return percentages as shares that add up to 1, or throw if more than rounding is amiss. */
export function asShares(percents) {
  const total = sum(percents);
  if (!addsUp(percents))
    throw new Error(`The probabilities add up to ${rounded(total)}%, not 100%. Correct them.`);
  return percents.map((percent) => percent / total);
}
