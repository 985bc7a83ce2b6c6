import type { VNode } from 'preact';
import { type DateRange, isPeriodName } from '../../lambdas/domain/periods.ts';
import { PERIOD_OPTIONS, presetDates } from '../logic/dates.ts';
import { Field } from '../ui/form.tsx';

/** A preset's name with its dates, or `custom` with dates that the user chose. */
export interface ChosenPeriod extends DateRange {
  period: string;
}

/** A preset fills in the dates, and changing a date leaves the preset. */
export function PeriodFields({ value, onChange }: { value: ChosenPeriod; onChange(next: ChosenPeriod): void }): VNode {
  const choosePreset = (period: string): void =>
    onChange({ ...value, ...(isPeriodName(period) && presetDates(period)), period });
  const dateField = (name: keyof DateRange, label: string): VNode => (
    <Field
      name={name}
      label={label}
      type="date"
      value={value[name]}
      onValue={(date) => onChange({ ...value, period: 'custom', [name]: date })}
      required
    />
  );
  return (
    <>
      <Field name="period" label="Period" options={PERIOD_OPTIONS} value={value.period} onValue={choosePreset} />
      {dateField('from', 'From')}
      {dateField('to', 'Until')}
    </>
  );
}
