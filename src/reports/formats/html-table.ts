// The script of the HTML report. `runTable` is turned into text and embedded in the page, so it can
// refer to nothing else in this program.

/** The table's row for one URL. `group` is the heading above it: its section and its host. */
export type Row = [
  url: string,
  kind: string,
  outcome: string,
  group: string,
  cause: string,
  nextStep: string,
  places: string[],
];

/**
 * Shows one page of rows at a time, which keeps a report of 50,000 findings quick. Values are
 * inserted as text nodes, so they cannot inject markup.
 */
export function runTable(): void {
  const PAGE = 100;
  const byId = <Found extends HTMLElement>(id: string): Found =>
    document.getElementById(id) as Found;
  const rows = JSON.parse(byId('rows').textContent ?? '') as Row[];
  const haystacks = rows.map((row) => row.join('\n').toLowerCase());
  const [search, kind, outcome] = ['search', 'kind', 'outcome'].map(byId<HTMLInputElement>) as [
    HTMLInputElement,
    HTMLInputElement,
    HTMLInputElement,
  ];
  const previous = byId('previous');
  const next = byId('next');
  let matching = rows;
  let first = 0;

  const element = (
    name: string,
    className: string,
    ...children: (Node | string)[]
  ): HTMLElement => {
    const made = Object.assign(document.createElement(name), { className });
    made.append(...children);
    return made;
  };
  const rowOf = (
    [url, ofKind, ofOutcome, , cause, nextStep, places]: Row,
    above?: Row,
  ): HTMLElement =>
    element(
      'tr',
      '',
      element(
        'td',
        '',
        element('code', '', url),
        ...places.map((place) => element('small', '', place)),
      ),
      element('td', '', element('span', `tag ${ofKind}`, ofKind)),
      element('td', '', element('span', `tag ${ofOutcome.replaceAll(' ', '-')}`, ofOutcome)),
      above?.[4] === cause && above[5] === nextStep
        ? element('td', '')
        : element('td', '', nextStep, element('small', '', cause)),
    );
  const headingOf = (group: string): HTMLElement =>
    element(
      'tr',
      'group',
      Object.assign(element('th', '', group), { colSpan: 4, scope: 'colgroup' }),
    );
  const draw = (): void => {
    const shown = matching.slice(first, first + PAGE);
    byId('findings').replaceChildren(
      ...shown.flatMap((row, index) =>
        row[3] === shown[index - 1]?.[3]
          ? [rowOf(row, shown[index - 1])]
          : [headingOf(row[3]), rowOf(row)],
      ),
    );
    const count = (value: number): string => value.toLocaleString('en');
    byId('status').textContent =
      shown.length > 0
        ? `${count(first + 1)}–${count(first + shown.length)} of ${count(matching.length)}`
        : 'No findings match';
    // `aria-disabled` is used because `disabled` would make the button lose the keyboard focus.
    previous.ariaDisabled = String(first === 0);
    next.ariaDisabled = String(first + PAGE >= matching.length);
  };
  const filter = (): void => {
    const words = search.value.toLowerCase().split(/\s+/);
    matching = rows.filter(
      (row, index) =>
        (!kind.value || row[1] === kind.value) &&
        (!outcome.value || row[2] === outcome.value) &&
        words.every((word) => haystacks[index]?.includes(word)),
    );
    first = 0;
    draw();
  };
  for (const control of [search, kind, outcome]) control.addEventListener('input', filter);
  for (const [button, step] of [
    [previous, -PAGE],
    [next, PAGE],
  ] as const) {
    button.addEventListener('click', () => {
      if (button.ariaDisabled === 'true') return;
      first += step;
      draw();
    });
  }
  for (const button of document.querySelectorAll<HTMLElement>('button.host')) {
    button.addEventListener('click', () => {
      search.value = `//${button.textContent}`;
      filter();
      search.focus();
    });
  }
  filter();
}
