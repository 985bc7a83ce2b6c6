import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { charge, csvOf, NEWER_FILE_NAME, newerRows, portalRows, spreadsheetOf } from '../../harness/statements.ts';
import { readStatement } from '../../lambdas/providers/mpesa/statement/read.ts';
import { Unreadable } from '../../lambdas/reading/unreadable.ts';

const read = (content, name = 'statement.csv', dateOrder = undefined) =>
  readStatement({ name, dateOrder, bytes: Buffer.from(Array.isArray(content) ? csvOf(content) : content) });
const span = (since, until) => ({ since: Date.parse(`${since}+03:00`), until: Date.parse(`${until}.999+03:00`) });
const mapCells = (rows, change) => rows.map((row) => row.map(change));
const withRows = (field, ...values) => values.map((value, i) => ({ receipt: `UC400000${i}A`, [field]: value }));

const SETTLEMENT = 'Utility Account to Organization Settlement Account';
const ENTRIES = [
  { receipt: 'UC4SETTLE1', time: '22:00:00', details: SETTLEMENT, reasonType: SETTLEMENT, withdrawn: -3000 },
  { receipt: 'UC4DECLIN1', time: '15:00:00', status: 'Declined' },
  charge('UC4SECOND2'),
  { receipt: 'UC4SECOND2', paidIn: '2,500.50', reference: '00417' },
  { receipt: 'UC4FIRST01', time: '01:30:00', reference: 'Café €, "N°1"' },
];
const PORTAL = portalRows(ENTRIES);
const PAYMENT = { type: 'Pay Bill', party: '25470****201 - AMANI **** KIO', fee: null, reversal: null };
const EXPECTED = {
  shortcode: '600731',
  period: span('2026-03-04T00:00:00', '2026-03-04T23:59:59'),
  payments: [
    {
      ...PAYMENT,
      receipt: 'UC4FIRST01',
      completed_at: '2026-03-03T22:30:00Z',
      amount: '1500.00',
      reference: 'Café €, "N°1"',
    },
    {
      ...PAYMENT,
      receipt: 'UC4SECOND2',
      completed_at: '2026-03-04T06:15:02Z',
      amount: '2500.50',
      fee: '4.00',
      reference: '00417',
    },
  ],
  otherCredits: [],
  skipped: 3,
  warnings: [],
};

const respelled = (spell) =>
  mapCells(PORTAL, (cell) => {
    const [, time] = /^04-03-2026 (.*)$/.exec(cell) ?? [];
    return time ? spell(time) : cell;
  });
const serial = (time, day = 46_085) => day + Date.parse(`1970-01-01T${time}Z`) / 86_400_000;

describe('one statement', () => {
  it.each(
    Object.entries({
      CSV: () => PORTAL,
      XLS: () => spreadsheetOf('xls', PORTAL),
      XLSX: () => spreadsheetOf('xlsx', PORTAL),
      'an HTML table': () => spreadsheetOf('html', PORTAL),
      'sheets that continue each other': () =>
        spreadsheetOf('xls', PORTAL.slice(0, 8), [PORTAL[4], ...PORTAL.slice(8)]),
      'a cover sheet': () => spreadsheetOf('xlsx', [['Prepared for the auditor']], PORTAL),
      'UTF-8 with a byte-order mark': () => `\uFEFF${csvOf(PORTAL)}`,
      'UTF-16 with tabs': () => Buffer.from(`\uFEFF${csvOf(PORTAL, '\t')}`, 'utf16le'),
      'big-endian UTF-16 without a mark': () => Buffer.from(csvOf(PORTAL), 'utf16le').swap16(),
      'Windows-1252': () => Buffer.from(csvOf(PORTAL).replaceAll('€', '\x80'), 'latin1'),
      'semicolons and decimal commas': () => csvOf(PORTAL, ';').replace('2,500.50', '2500,50'),
      "Excel's separator line": () => `sep=|\r\n${csvOf(PORTAL, '|')}`,
      'old Mac line ends': () => csvOf(PORTAL).replaceAll('\r\n', '\r'),
      'blank rows, a title and a total': () => [
        ['ID; March; final'],
        [],
        ...PORTAL.flatMap((row) => [row, ['', '']]),
        ['Total', '', '', '', '', 4000.5],
      ],
      'an empty first column': () => PORTAL.map((row) => ['', ...row]),
      'padded cells': () => mapCells(PORTAL, (cell) => ` ${cell}\u00a0`),
      'headings and statuses in upper case': () =>
        csvOf(PORTAL).replace(/^Receipt No.*|Completed|Short Code/gm, (text) => text.toUpperCase()),
      'columns in another order': () => PORTAL.map((row, index) => (index < 4 ? row : row.toReversed())),
      'a title in one cell': () => [
        ['Short Code: 600731'],
        ['Time Period: From 04-03-2026 To 04-03-2026'],
        ...PORTAL.slice(4),
      ],
      'a reference that lost its zeros': () =>
        spreadsheetOf(
          'xlsx',
          mapCells(PORTAL, (cell) => (cell === '00417' ? 417 : cell)),
        ),
      'UTF-8 with a stray byte': () => Buffer.concat([Buffer.from([0xe9, 10]), Buffer.from(csvOf(PORTAL))]),
      'exact exponents': () => csvOf(PORTAL).replace(',1500,', ',1.5E3,').replace('-3000', '-3.000E+03'),
      'a charge in brackets': () => mapCells(PORTAL, (cell) => (cell === -4 ? '(4.00)' : cell)),
      'ISO dates': () => respelled((time) => `2026-03-04T${time}`),
      'dates with the name of the month': () => respelled((time) => `4-Mar-26 ${time}`),
      'date cells': () => spreadsheetOf('xlsx', respelled(serial)),
    }),
  )('is read the same as %s', (_, content) => {
    expect(read(content())).toEqual(EXPECTED);
  });

  it('is read the same in the newer layout', () => {
    expect(read(newerRows(ENTRIES), NEWER_FILE_NAME)).toEqual(EXPECTED);
  });

  it('counts a payment and its charge once when two exports overlap', () => {
    expect(read([...PORTAL, ...PORTAL])).toEqual({ ...EXPECTED, skipped: 8 });
  });

  it('runs from its first row to its last when nothing states a period', () => {
    expect(read(newerRows(ENTRIES))).toMatchObject({
      shortcode: null,
      period: span('2026-03-04T01:30:00', '2026-03-04T22:00:00'),
    });
  });

  it("takes the shortcode from the portal's file name when the titles are gone", () => {
    expect(read(PORTAL.slice(4), 'ORG_888999_UtilityAccount_All_20260305070000.xls').shortcode).toBe('888999');
  });
});

describe('which rows are payments', () => {
  it.each([
    ['Pay Bill Online from 254700000123 - JO Acc. A 1', { party: '254700000123 - JO', reference: 'A 1' }],
    [
      'Business Pay Bill via API by 300111 - ACME LTD Acc. 7 via WEB by clerk',
      { party: '300111 - ACME LTD', reference: '7' },
    ],
    ['FSI to Pay Bill from 300222 - BANK Acc. ', { type: 'FSI to Pay Bill', reference: null }],
    ['Pay Bill from 254700000123 - JO Acc. Reversal Charge', { reference: 'Reversal Charge' }],
  ])('takes %s', (details, payment) => {
    expect(read(newerRows(withRows('details', details))).payments).toMatchObject([payment]);
  });

  it.each([SETTLEMENT, 'Pay Utility Reversal by SP', 'Loan from 300222 - BANK Acc. Pay Bill'])(
    'lists %s, and takes no payment from it',
    (details) => {
      expect(read(newerRows(withRows('details', details)))).toMatchObject({
        payments: [],
        otherCredits: [{ place: 'Row 2', amount: '1500.00', details }],
        skipped: 1,
      });
    },
  );

  it("knows a till's payment by its Reason Type", () => {
    const till = { receipt: 'UC4TILL001', reasonType: 'Pay Merchant' };
    const rows = portalRows([
      { ...till, details: 'Pay merchant Charge', withdrawn: '-7.50' },
      { ...till, details: 'Merchant Payment from 25470****201 - AMANI **** KIO' },
      { receipt: 'UC4UNDONE1', reasonType: 'Pay Merchant Reversal', details: 'Pay Merchant Reversal by SP' },
    ]);
    expect(read(rows).payments).toMatchObject([{ receipt: 'UC4TILL001', fee: '7.50', reference: null }]);
  });

  it('notes a reversal on the payment that it names, and warns of one that names none', () => {
    const reversal = { details: 'Pay Utility Reversal by SP', withdrawn: -1500, time: '12:00:00' };
    const { payments, warnings } = read(
      portalRows([
        { ...reversal, receipt: 'UC4BACK002' },
        { ...reversal, receipt: 'UC4BACK001', linkedReceipt: 'UC4PAID001' },
        { receipt: 'UC4PAID001' },
      ]),
    );
    expect(payments).toMatchObject([
      { fee: null, reversal: { receipt: 'UC4BACK001', completed_at: '2026-03-04T09:00:00Z' } },
    ]);
    expect(warnings).toEqual([expect.stringContaining('reversed in row 6,')]);
  });

  it.each([
    [['Total Paid In:', 9000], 'Total Paid In is 9000.00, and the rows add up to 4000.50'],
    [['Date of Report:', '04-03-2026 22:30:00'], 'made before its period ended'],
  ])('warns when the title %j shows that rows may be lacking', (title, warning) => {
    expect(read([title, ...PORTAL]).warnings).toEqual([expect.stringContaining(warning)]);
  });
});

describe('the order of day and month', () => {
  const dated = (...times) => newerRows(withRows('time', ...times));
  const days = ({ payments }) => payments.map(({ completed_at }) => completed_at.slice(5, 10));

  it.each([
    ["M-Pesa's own spelling", ['04/03/2026 09:00:00'], undefined, ['03-04']],
    ['a day above 12', ['25/3/26 9:00', '4/3/26 9:00'], undefined, ['03-04', '03-25']],
    ['dates that have one reading each', ['3/25/2026 9:00 AM', '3/3/2026 9:00 AM'], undefined, ['03-03', '03-25']],
    ['the period in the file name', ['3/4/2026 9:00'], NEWER_FILE_NAME, ['03-04']],
    ["the period in the file name, over M-Pesa's spelling", ['03/04/2026 09:00:00'], NEWER_FILE_NAME, ['03-04']],
  ])('is settled by %s', (_, times, name, expected) => {
    expect(days(read(dated(...times), name))).toEqual(expected);
  });

  it.each([
    [['3/4/2026 9:00'], 'Row 2: Completion Time "3/4/2026 9:00" is ambiguous'],
    [['04/03/2026 09:00:00', '03/25/2026 09:00:00'], 'Row 3: Completion Time "03/25/2026 09:00:00" is ambiguous'],
    [
      ['25/03/2026 09:00:00', '03/25/2026 09:00:00'],
      'Row 3: Completion Time "03/25/2026 09:00:00" has the month first',
    ],
  ])('is not guessed for %j', (times, message) => {
    expect(() => read(dated(...times))).toThrow(message);
  });

  it('can be given', () => {
    const under = (order) => days(read(dated('3/4/2026 9:00'), 'x.csv', order));
    expect([under('day-first'), under('month-first')]).toEqual([['04-03'], ['03-04']]);
  });

  it('is refused when a spreadsheet has swapped them in date cells', () => {
    const rows = [...PORTAL.slice(0, 5), ...respelled((time) => serial(time, 46_115)).slice(5)];
    expect(() => read(spreadsheetOf('xlsx', rows))).toThrow(/^Row 9: Completion Time is ambiguous.*swapped/);
  });
});

describe('what is refused', () => {
  it.each([
    ['paidIn', '1.500', 'Row 6: Paid In "1.500" is ambiguous'],
    ['paidIn', '2,50', 'Row 6: Paid In "2,50" is ambiguous'],
    ['paidIn', '1.23E+04', 'Row 6: Paid In "1.23E+04" is not an amount'],
    ['paidIn', '########', 'Row 6: Paid In "########" is not an amount'],
    ['paidIn', '', 'Row 6: Paid In "" is not an amount above zero'],
    ['paidIn', -5, 'Row 6: Paid In "-5" is not an amount above zero'],
    ['time', '31-02-2026 09:00:00', 'Row 6: Completion Time "31-02-2026 09:00:00" is not a date'],
    ['time', '04-03-2026', 'Row 6: Completion Time "04-03-2026" is not a date with a time of day'],
    ['receipt', '1.23E+09', 'Row 6: Receipt No. "1.23E+09" is not a receipt'],
    ['receipt', '', 'Row 6: Receipt No. is missing'],
    ['status', '', 'Row 6: Transaction Status is missing'],
  ])('%s %j, with its row', (field, value, message) => {
    expect(() => read(portalRows(withRows(field, value)))).toThrow(message);
  });

  const plain = csvOf(newerRows(withRows('paidIn', '2000')));
  it.each(
    [
      ['an unquoted comma', plain.replace('2000', '2,000.00'), 'Row 2 has 8 cells, and the header has 7'],
      ['a download that stopped in an amount', plain.slice(0, plain.indexOf('2000') + 2), 'Row 2 ends at Paid In'],
      [
        'a download that stopped in a status',
        plain.slice(0, plain.indexOf('Completed') + 4),
        'Row 2 ends at Transaction Status',
      ],
      ['a quote that is never closed', plain.replace('Pay Bill', '"Pay Bill'), 'is not a status'],
      [
        'a quote that hides later rows',
        csvOf(portalRows(withRows('reference', 'A1', 'A2'))).replace(',A1', ',"A1'),
        'Row 6 has a double quote',
      ],
      [
        'thousands beside decimal commas',
        csvOf(newerRows(withRows('paidIn', '10,50', '1,500')), ';').replaceAll('0.00', '0'),
        'Row 3: Paid In "1,500" is ambiguous',
      ],
      [
        'one receipt with two amounts',
        portalRows([ENTRIES[4], { ...ENTRIES[4], paidIn: 7 }]),
        'Row 7: receipt UC4FIRST01 has another amount in row 6',
      ],
      ['another currency', csvOf(PORTAL).replaceAll('KES', 'TZS'), 'Row 6: Currency is "TZS"'],
      ['two shortcodes', [...PORTAL, ...portalRows([], { shortcode: '888999' })], 'several shortcodes: 600731, 888999'],
      [
        'a lost column',
        plain.replace('Transaction Status', 'State'),
        "Row 1: the statement's header lacks Transaction Status",
      ],
      ['a price list', 'name,price\nsugar,150\n', 'not an M-Pesa statement'],
      ['an empty file', '', 'not an M-Pesa statement'],
      ['a PDF', '%PDF-1.7\n', 'is a PDF'],
      ['half an XLSX file', spreadsheetOf('xlsx', PORTAL).subarray(0, 3000), 'incomplete XLSX'],
      ['half an XLS file', spreadsheetOf('xls', PORTAL).subarray(0, 2500), 'damaged'],
      ['too many bytes', Buffer.alloc(101 * 1024 * 1024), 'it has 101 MB, and the limit is 100 MB'],
      ['too many lines', 'a\n'.repeat(230_000), 'the limit is 200,000 rows'],
    ].map(([name, content, message]) => ({ name, content, message })),
  )('$name', ({ content, message }) => {
    expect(() => read(content)).toThrow(message);
  });

  it('an XLSX file that would unzip to too much, before unzipping it', () => {
    const zip = spreadsheetOf('xlsx', PORTAL);
    zip.writeUInt32LE(900 * 1024 * 1024, zip.lastIndexOf('PK\x01\x02') + 24);
    expect(() => read(zip)).toThrow('it unzips to 901 MB');
  });

  it('a file cut at any byte, unless what is left of it is right', () => {
    const whole = csvOf(portalRows(ENTRIES.slice(3, 4)));
    const [{ fee: _, ...payment }] = EXPECTED.payments.slice(1);
    for (let length = whole.indexOf('UC4SECOND2'); length < whole.length; length++) {
      let payments = [];
      try {
        ({ payments } = read(whole.slice(0, length)));
      } catch (error) {
        expect(error).toBeInstanceOf(Unreadable);
      }
      for (const one of payments) expect([length, one]).toMatchObject([length, payment]);
    }
  });

  it('any cell, but only ever with a reason', () => {
    const edit = fc.tuple(fc.nat(PORTAL.length - 1), fc.nat(13), fc.oneof(fc.string({ unit: 'binary' }), fc.double()));
    const property = fc.property(edit, ([row, column, value]) => {
      try {
        read(PORTAL.with(row, Object.assign([...PORTAL[row]], { [column]: value })));
      } catch (error) {
        expect(error).toBeInstanceOf(Unreadable);
      }
    });
    fc.assert(property, { seed: 11, numRuns: 200 });
  });
});
