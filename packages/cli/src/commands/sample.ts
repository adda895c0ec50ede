import type { NDArray } from '@deckle/core';
import { InvalidArgumentError } from 'commander';
import type { Definition } from '../command.js';
import { heatMap } from '../display/heat-map.js';
import { asUsage, UsageError } from '../errors.js';
import { repeated } from '../flags.js';
import { readParameters } from '../parameters.js';

interface SampleFlags {
  min: number[];
  max: number[];
  shape: number[];
  var?: string[];
  nodesOnBoundary?: boolean;
}

function numbers(text: string): number[] {
  const values = text.split(',').map((part) => Number(part.trim() || Number.NaN));
  if (!values.every(Number.isFinite))
    throw new InvalidArgumentError('It must be numbers with commas between them, one for each axis.');
  return values;
}

export const sample: Definition<SampleFlags> = {
  usage: 'sample <expression>',
  summary: 'a function on a grid, as numbers or a picture',
  details:
    'Compute an expression in x, y and z, or x0, x1, …, at the middle of each cell of a grid. The first axis of the result is x. A PNG shows a function of x and y as a heat map, from dark blue for the least value to yellow for the greatest, with x to the right and y upward.',
  memory: 'holds the whole grid.',
  examples: [
    "deckle sample 'sin(10*x)*y' --min 0,0 --max 1,1 --shape 256,256 -o f.png",
    "deckle sample 'a*x**2' --min 0 --max 1 --shape 5 --var a=2",
  ],
  lacks: 'input flags',
  flags: (command) =>
    command
      .requiredOption('--min <x,y>', 'the least corner of the domain', numbers)
      .requiredOption('--max <x,y>', 'the greatest corner', numbers)
      .requiredOption('--shape <n,m>', 'the cells along each axis', numbers)
      .option('--nodes-on-boundary', 'put the outer points on the edges of the domain')
      .option('--var <name=number>', 'a parameter; may be repeated', repeated),
  async run(session, [expression], { min, max, shape, nodesOnBoundary, var: entries }) {
    const grid: typeof import('@deckle/core/grid') = require('@deckle/core/grid');
    const output = session.output(undefined);
    const isPicture = output.format === 'png';
    if (isPicture && shape.length !== 2)
      throw new UsageError(`a picture needs two axes, but --shape has ${shape.length}`);
    const partition = asUsage(() => grid.uniformPartition(min, max, shape, { nodesOnBoundary }));
    const sampled = asUsage(() => grid.samplingFunction(expression, partition.set));
    const params = (await readParameters(session, entries)) as Record<string, number>;
    const values = grid.pointCollocation(sampled, partition.meshgrid, { params }) as NDArray;
    await output.array(isPicture ? heatMap(values) : values);
  },
};
