import { axis, show, timeAxis } from './charts.js';
import { colour } from './dom.js';

const SECONDS = 60;

/** A bucket is one of eight to a doubling, and is known by its upper edge. */
const lowerEdge = nanos => Math.max(1, nanos - 2 ** (Math.floor(Math.log2(nanos)) - 3));

/** A column for each second, darker where more of that second's packets were. */
export function showHeatmap(box, columns, limits) {
  const delays = [...columns.flatMap(column => column.buckets.map(([nanos]) => nanos)), ...limits.map(([, nanos]) => nanos)];
  const most = Math.max(1e4, ...delays);
  const least = Math.max(100, Math.min(most / 4, ...delays));
  const y = [2 ** Math.floor(Math.log2(least) - 0.25), 2 ** Math.ceil(Math.log2(most) + 0.5)];

  const paint = plot => {
    const { ctx } = plot;
    const row = nanos => Math.round(plot.valToPos(Math.max(nanos, y[0]), 'y', true));
    const column = age => Math.round(plot.valToPos(-Math.min(age, SECONDS), 'x', true));
    ctx.save();
    ctx.fillStyle = colour('accent');
    for (const { age, buckets } of columns) {
      const fullest = Math.max(...buckets.map(([, packets]) => packets));
      for (const [nanos, packets] of buckets) {
        ctx.globalAlpha = 0.15 + 0.85 * Math.sqrt(packets / fullest);
        ctx.fillRect(column(age + 1), row(nanos), column(age) - column(age + 1), Math.max(1, row(lowerEdge(nanos)) - row(nanos)));
      }
    }
    ctx.restore();
  };

  const splits = (_plot, _axis, low, high) => {
    const steps = high / low > 300 ? [1] : [1, 2, 5];
    return Array.from({ length: 13 }, (_, power) => steps.map(step => step * 10 ** power)).flat().filter(nanos => nanos >= low && nanos <= high);
  };
  const options = {
    scales: { y: { distr: 3 } },
    axes: [
      axis({ size: 26, splits: () => [-60, -45, -30, -15, 0], values: (_, ages) => ages.map(age => (age ? `${-age} s ago` : 'now')) }),
      timeAxis({ size: 56, splits, filter: (_, all) => all }),
    ],
    series: [{}, { paths: () => null, points: { show: false } }],
  };
  show(box, options, { data: [[-SECONDS, 0], y], x: [-SECONDS, 0], y, limits, delayScale: 'y', paint });
}
