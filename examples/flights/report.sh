#!/bin/sh
# The report of report.js, by commands alone. Run it as: npx -p . -c 'sh examples/flights/report.sh flight-data'
set -e
cd "${1:-flight-data}"

deckle filter 'dep_delay != null' flights \
  then apply 'date=makeDate(year, month, day)' \
  then apply 'month=month(time_hour, "America/New_York")' \
  then join airlines.csv --on carrier --validate m:1 \
  then join airports.csv --on dest=faa --how left \
  then join weather.csv --on origin --asof time_hour --tolerance 3h \
  then select 'airline=name,origin,dest,to=name_right,date,month,dep_delay,wind_speed' -o joined.parquet

deckle group joined.parquet --by airline,origin,dest,to \
  --agg 'flights=count()' --agg 'delay=mean(dep_delay)' --agg 'wind=mean(wind_speed)' \
  then sort --by airline,-flights then head 3 --per airline -o routes.parquet

deckle group joined.parquet --by origin,date \
  --agg 'flights=count()' --agg 'delay=mean(dep_delay)' --agg 'wind=mean(wind_speed)' \
  then window 'week=mean(delay)' --by origin --order date --range 7d -o days.parquet

deckle pivot joined.parquet --rows airline --columns month --value 'round(mean(dep_delay), 1)' \
  --spreadsheet -o months.csv
