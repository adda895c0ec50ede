// Writes made-up flights, airlines, airports and weather, in the shape of the nycflights13 tables.
import { mkdirSync, writeFileSync } from 'node:fs';

const [folder = 'flight-data'] = process.argv.slice(2);
const HOUR = 3_600_000;
const LOCAL = new Intl.DateTimeFormat('en-US', { timeZone: 'America/New_York' });
const ORIGINS = ['EWR', 'JFK', 'LGA'];
const AIRLINES = { AL: 'Alder Air', BR: 'Birch Airways', CE: 'Cedar Jet', '9E': 'Nine Elms, Inc.' };
const AIRPORTS = {
  ATL: 'Atlanta',
  BOS: 'Boston',
  DEN: 'Denver',
  LAX: 'Los Angeles',
  MIA: 'Miami',
  ORD: 'Chicago',
};

let state = 2013;
function random() {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return state / 2 ** 32;
}

/** Earlier choices are likelier. */
const pick = (choices) => choices[Math.floor(random() ** 1.5 * choices.length)];
const stamp = (time) => new Date(time).toISOString().replace('.000', '');
const save = (name, header, lines) =>
  writeFileSync(`${folder}/${name}`, `${[header, ...lines].join('\n')}\n`);
const named = (names) => Object.entries(names).map(([code, name]) => `${code},"${name}"`);

const [weather, months] = [[], Array.from({ length: 12 }, () => [])];
for (let time = Date.UTC(2013, 0, 1, 5); time < Date.UTC(2014, 0, 1, 5); time += HOUR) {
  const [month, day, year] = LOCAL.format(time).split('/');
  for (const origin of ORIGINS) {
    const wind = Math.round(random() ** 2 * 300) / 10;
    // Some hours have no reading, and some flights were cancelled.
    if (random() > 0.05) weather.push([origin, random() > 0.01 ? wind : 'NA', stamp(time)]);
    const delay = random() > 0.03 ? Math.round(random() ** 4 * 90 + wind - 12) : 'NA';
    const [carrier, dest] = [pick(Object.keys(AIRLINES)), pick([...Object.keys(AIRPORTS), 'SJU'])];
    months[month - 1].push([year, month, day, delay, carrier, origin, dest, stamp(time)]);
  }
}

mkdirSync(`${folder}/flights`, { recursive: true });
for (const [at, flights] of months.entries())
  save(
    `flights/2013-${String(at + 1).padStart(2, '0')}.csv`,
    'year,month,day,dep_delay,carrier,origin,dest,time_hour',
    flights,
  );
save('airlines.csv', 'carrier,name', named(AIRLINES));
save('airports.csv', 'faa,name', named(AIRPORTS));
save('weather.csv', 'origin,wind_speed,time_hour', weather);
