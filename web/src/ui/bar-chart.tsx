import type { ReactNode } from 'react';

interface BarChartProps {
  /** What is counted, such as "requests". */
  unit: string;
  bars: { label: string; value: number }[];
}

export function BarChart({ unit, bars }: BarChartProps): ReactNode {
  const top = Math.max(1, ...bars.map(({ value }) => value));
  const words = bars.map(({ label, value }) => `${label}: ${value.toLocaleString('en')} ${unit}`);
  return (
    <div className="chart card" role="img" aria-label={words.join(', ')}>
      <small>
        {top.toLocaleString('en')} {unit}
      </small>
      <div className="bars">
        {bars.map(({ label, value }, index) => (
          <div key={label} title={words[index]}>
            <div style={{ height: `${(value / top) * 100}%` }} data-empty={value === 0} />
          </div>
        ))}
      </div>
      <div className="row apart">
        <small>{bars[0]?.label}</small>
        <small>{bars.at(-1)?.label}</small>
      </div>
    </div>
  );
}
