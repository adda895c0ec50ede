// The command lines whose outcomes are recorded. A last `< name` gives an input as standard input.
import { INPUTS } from './inputs.js';

const each = (words, line) => words.split(' ').flatMap(line);

const CONVERT = [
  ...Object.keys(INPUTS).map((name) => `convert ${name} - --to ndjson`),
  ...Object.keys(INPUTS)
    .filter((name) => !name.endsWith('.png'))
    .map((name) => `convert ${name} - --to csv`),
  ...each('csv tsv json ndjson parquet arrow csv.gz jsonl.gz txt', (type) => `convert sales.csv out.${type}`),
  ...each('parquet arrow json', (type) =>
    each('records.json table.parquet mixed.json', (name) => `convert ${name} out.${type}`),
  ),
  ...each('sales.csv.gz records.ndjson table.parquet table.arrows cube.npy book.xlsx', (name) => [
    `convert - - < ${name}`,
  ]),
  'convert years.csv out.npy',
  'convert rows.json out.npy',
  'convert rows.json out.png',
  'convert rgb.png out.npy',
  'convert numbers.csv out.parquet',
  'convert header.csv out.parquet',
  'convert sales.csv out.xlsx',
  'convert sales.csv out.docx',
  'convert absent.csv -',
];

const FLAGS = [
  'colons.csv - --delimiter :',
  'sales.tsv - --delimiter tab --to json',
  'sales.txt - --from csv --to tsv',
  'records.ndjson - --from json',
  'cyrillic.csv - --encoding windows-1251',
  'latin.csv - --encoding latin-1',
  'either.csv - --decimal , --to json',
  'either.csv - --decimal . --to json',
  'days.csv - --type either=date --date-order dmy --to json',
  'days.csv - --type date --date-order mdy --to json',
  'days.csv - --type sure=date,spelled=date --to json',
  'bare.csv - --no-header',
  'bare.csv - --no-header --to json',
  'titled.csv - --skip-rows 2',
  'titled.csv - --skip-rows 9',
  'titled.csv - --quiet',
  'book.xlsx - --sheet 2024',
  'book.xlsx - --sheet 1',
  'book.xlsx - --sheet May',
  'sales.csv - --type string --to json',
  'sales.csv - --type qty=int32 --type paid=bool --type day=date --type price=float32 --to json',
  'sales.csv out.parquet --type qty=uint8 --type paid=bool --type day=date --type id=float64',
  'sales.csv - --type city=number',
  'sales.csv - --type town=string',
  'records.json - --type id=string --type at=date --to ndjson',
  'duckdb.parquet - --type n=string --to json',
  'sales.csv - --out-delimiter ;',
  'duckdb.parquet - --out-delimiter tab --out-decimal ,',
  'blanks.csv out.csv',
  'blanks.csv out.csv --spreadsheet',
  'sales.csv - --threads 1',
  'sales.csv - --threads 0',
].map((rest) => `convert ${rest}`);

const REDUCERS = 'sum prod mean variance std min max argmin argmax median mode first last any all';
const aggregates = (names, column) => each(names, (name) => `--agg ${name}(${column})`).join(' ');

const GROUP = [
  ...each('id day city price qty paid CITY,paid town', (key) => `sales.csv --by ${key}`),
  ...each('city price', (key) => `sales.csv --by ${key} --order first --to ndjson`),
  ...each('price qty', (column) => `sales.csv --by city ${aggregates(REDUCERS, column)}`),
  ...each('id day city paid', (column) => [
    `sales.csv ${aggregates('min max mode first last countValid countDistinct', column)} --to ndjson`,
  ]),
  `table.parquet --by kind ${aggregates('sum mean min max first', 'id')} --agg sum(x) --agg max(day)`,
  `records.json --by city ${aggregates('sum mean median last', 'score')} --agg min(at) --agg first(tags)`,
  "sales.csv --by city --agg 'total=sum(price*qty)' --agg 'p=sum(price*qty) / sum(qty)' --agg n=count()",
  "sales.csv --agg 'q=quantile(price, 0.25)' --agg 'v=variance(price, 1)' --agg count(qty)",
  `sales.csv --by paid --agg 'n=sum(city == "Oslo")' --agg 'late=sum(day > "2024")' --agg sum(paid)`,
  'sales.csv --by city --agg total=sum(price) --agg first(qty) -o out.parquet',
  'sales.csv --by day --type day=date --to json',
  'sales.csv --agg sum(city)',
  'sales.csv --agg total(price)',
  'sales.csv --agg price',
  'sales.csv --by city --agg city=count()',
  'sales.csv',
  'cities.csv --by city --agg sum(price)',
  'cities.csv --by price --agg s=mean(people)/2',
  'either.csv --agg sum(n)',
  'days.csv --by either',
  'days.csv --by sure --agg min(spelled)',
  'numbers.csv --by f --agg sum(big) --agg max(odd) --agg mean(none)',
  'numbers.csv --by huge',
  'versions.csv --by v',
  'versions.csv --by v --type v=string',
  "years.csv --by country --agg 'sum(`2023` - `2022`)'",
  'header.csv --by city --agg mean(n)',
  'header.csv --agg sum(n) --agg max(n)',
  ...each('id tags place at', (key) => `records.ndjson --by ${key}`),
  ...each('flag,name day at money lists', (key) => `table.arrow --by ${key} --to ndjson`),
  'mixed.json --by k',
  'sparse.jsonl --by b --agg sum(a)',
  'rows.json --by column1 --agg sum(column2)',
  'words.json --by value',
  'none.json --by k',
  'book.xlsx --by city --agg max(day)',
  '- --by city < sales.csv.gz',
].map((rest) => `group ${rest}`);

const UNIQUE = [
  ...each('left.csv numbers.csv records.json mixed.json table.parquet header.csv', (name) => name),
  ...each('flat.json words.json rows.json ragged.json cube.npy', (name) => [name, `${name} --count`]),
  'flat.json --order first',
  'rows.json --on column1',
  'sales.csv --on city --count --order first',
  'sales.csv --on price --count --to json',
  'sales.csv --on day,city -o out.arrow',
  'versions.csv --on v',
  'days.csv --on either',
  'bare.csv --no-header --count',
].map((rest) => `unique ${rest}`);

const SORT = [
  ...each('id day city price qty paid city,price', (key) => `sales.csv --by ${key}`),
  ...each('price city,qty', (key) => `sales.csv --by ${key} --descending --to ndjson`),
  ...each('f big huge odd none', (key) => `numbers.csv --by ${key}`),
  ...each('sure either spelled', (key) => `days.csv --by ${key}`),
  ...each('id x name day lists', (key) => `table.parquet --by ${key} --descending`),
  ...each('score at tags', (key) => `records.json --by ${key}`),
  ...each(
    'left.csv cities.csv years.csv mixed.json flat.json rows.json words.json five.json',
    (name) => name,
  ),
  'days.csv --by either --date-order dmy',
  'left.csv --type n=string',
  'rows.json --by column2 --descending',
  'duckdb.parquet --by key -o out.parquet',
  'left.csv -o left.csv',
  'left.csv -o /dev/stdout',
].map((rest) => `sort ${rest}`);

const JOIN = [
  ...each('inner left outer semi anti', (how) => [
    `sales.csv cities.csv --on city --how ${how}`,
    `ids.csv codes.csv --on id --how ${how} --to ndjson`,
  ]),
  'codes.csv ids.csv --on id --how outer',
  'ids.csv records.json --on id',
  'records.json codes.csv --on id --how left',
  'records.json codes.csv --on id --how outer -o out.parquet',
  'records.json records.ndjson --on id,city',
  'sales.csv cities.csv --on qty=price --on city',
  'sales.csv table.parquet --on qty=small --how left',
  'records.json table.arrow --on at=day --to csv',
  'duckdb.parquet rows.json --on n=column1',
  'versions.csv versions.csv --on v',
  'versions.csv versions.csv --on v --type v=string',
  'wanted.csv header.csv --on city --how left',
  'wanted.csv none.json --on city --how left',
  'wanted.csv book.xlsx --on city --how outer',
  '- cities.csv --on city < wanted.csv',
  'sales.csv cities.csv --on town',
  'sales.csv cities.csv --on a=b=c',
  'sales.csv cities.csv',
].map((rest) => `join ${rest}`);

const FIND = [
  ...[
    'sales.csv wanted.csv',
    'codes.csv ids.csv --on id',
    'rows.json queries.json',
    'sales.csv words.json --on city=value',
    'records.json wanted.csv --to json',
  ].flatMap((rest) => [rest, `${rest} --all`]),
  'wanted.csv words.json',
  'cube.npy cube.npy',
  'flat.json five.json',
  'sales.csv wanted.csv -o out.parquet',
  'wanted.csv sales.csv',
].map((rest) => `find ${rest}`);

const SET = [
  ...each('union intersection difference exclusive', (name) => [
    `${name} left.csv right.csv`,
    `${name} rows.json queries.json`,
    `${name} wanted.csv words.json text.npy --to ndjson`,
  ]),
  'union left.csv right.csv -o out.parquet',
  'union records.json records.ndjson',
  'union left.csv none.json',
  'union left.csv sales.csv',
  'merge left.csv right.csv',
].map((rest) => `set ${rest}`);

const APPLY = [
  ...[
    'total=price*qty',
    'qty=(qty ?? 0) + 1',
    'price / 3',
    'copy=id',
    'one=1',
    'r=id + 1',
    'r=price > 2 && city != "Oslo"',
    'r=!paid',
    'r=city ?? "none"',
    'r=qty ?? price',
    'r=price > 2 ? "big" : city',
    'r=price == qty',
    'r=day > "2024-01-15"',
    'r=isNull(qty)',
    'r=round(sqrt(abs(price)) * pi)',
    'r=isNull(qty) || qty > 2',
    'r=qty == null',
    'r=1 < price < 9.5',
    'r=city * 2',
    'r=town',
    'r=price ^ 2',
  ].map((expression) => `'${expression}' sales.csv`),
  ...each('total=price*qty copy=qty r=price>2', (expression) => `${expression} sales.csv --to ndjson`),
  'total=price*qty sales.csv -o out.parquet',
  `'r=day > "2024-01-15"' sales.csv --type day=date`,
  "'r=`unit price` * 2' names.csv",
  'r=price*3 cities.csv',
  'r=price*3 cities.csv --out-decimal . --out-delimiter ;',
  'r=big+1 numbers.csv',
  'r=id*score records.json',
  'r=lists*small table.parquet --to ndjson',
  `'r=day < "2024-01-15"' table.arrow`,
  `'r=n > "1"' duckdb.parquet`,
  'r=n*y+k left.csv --var y=three.json --var k=0.5',
  'r=n*y left.csv --var y=flat.json',
  'r=n left.csv --var n=1',
  'r=n+1 header.csv',
  ...each('flat.json ragged.json deep.json five.json cube.npy none.json', (name) => `x*2 ${name}`),
  '-x rows.json',
  'x+y rows.json --var y=three.json -o out.npy',
  '255-x rgb.png -o out.png',
  'r=column1+column2 rows.json',
].map((rest) => `apply ${rest}`);

const SAMPLE = [
  'x*y --min 0,0 --max 1,1 --shape 2,3',
  'a*x**2 --min 0 --max 1 --shape 3 --var a=2 --nodes-on-boundary',
  'x+y --min 0,0 --max 1,1 --shape 2,2 --to csv --out-delimiter ; --out-decimal ,',
  'x+2*y --min 0,0 --max 1,1 --shape 3,2 -o out.png',
  'x0+x1+x2 --min 0,0,0 --max 1,1,1 --shape 1,2,2 -o out.npy',
  'x --min 2 --max 1 --shape 4',
].map((rest) => `sample ${rest}`);

const INFO = [
  ...each(
    'sales.csv.gz cities.csv titled.csv wide.csv latin.csv records.json table.parquet book.xlsx ragged.json cube.npy rgb.png five.json',
    (name) => [name, `${name} --to json`],
  ),
  'sales.csv --type qty=int32 -o out.json',
  '- --no-header < bare.csv',
].map((rest) => `info ${rest}`);

export const LINES = [CONVERT, FLAGS, GROUP, UNIQUE, SORT, JOIN, FIND, SET, APPLY, SAMPLE, INFO].flat();
