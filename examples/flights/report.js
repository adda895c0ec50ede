// A report on a folder that generate.js wrote. docs/tutorial.md walks through it.
import { query } from 'deckle/query';

process.chdir(process.argv[2] ?? 'flight-data');
const flights = query('flights')
  .filter('dep_delay != null')
  .apply({ date: 'makeDate(year, month, day)', month: 'month(time_hour, "America/New_York")' })
  .join(query('airlines.csv').select(['carrier', { airline: 'name' }]), { on: 'carrier', validate: 'm:1' })
  .join(query('airports.csv').select(['faa', { to: 'name' }]), { on: { dest: 'faa' }, how: 'left' })
  .join('weather.csv', { on: 'origin', asof: 'time_hour', tolerance: '3h' });

const totals = { flights: 'count()', delay: 'mean(dep_delay)', wind: 'mean(wind_speed)' };
const routes = flights.group(['airline', 'origin', 'dest', 'to'], totals).sort(['airline', '-flights']);
await routes.head(3, { per: 'airline' }).write('routes.parquet');

const days = flights.group(['origin', 'date'], totals);
await days
  .window({ week: 'mean(delay)' }, { by: 'origin', order: 'date', range: '7d' })
  .write('days.parquet');

const months = flights.pivot({ rows: 'airline', columns: 'month', value: 'round(mean(dep_delay), 1)' });
await months.write('months.csv', { spreadsheet: true });
