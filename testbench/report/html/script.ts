/** The page's only script: it filters the table and opens what a link points to. The page reads well without it. */
export const SCRIPT: string = String.raw`
const AROUND_CYCLES = 16;

function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  for (let node = target; node; node = node.parentElement) if (node.tagName === 'DETAILS') node.open = true;
}

function connectFilters(form, table) {
  const headings = [...table.tHead.rows[0].cells].map((cell) => cell.textContent.trim());
  const rows = [...table.tBodies[0].rows].map((element) => {
    const cells = [...element.cells].map((cell) => cell.textContent.trim());
    const text = [...cells, '0x' + cells.at(-1).replaceAll(' ', '')].join(' ').toLowerCase();
    return { element, cells, text, start: Number(element.dataset.start), end: Number(element.dataset.end) };
  });
  // 0x1000 also finds the address 0x00001000.
  const has = (text, word) =>
    text.includes(word) || (/^0x[\da-f_]+$/.test(word) && text.includes(word.slice(2).replaceAll('_', '').padStart(8, '0')));
  const { text, cycle, faulty, shown } = form.elements;
  const apply = () => {
    const words = text.value.toLowerCase().split(/\s+/).filter(Boolean);
    const chosen = [...form.querySelectorAll('select')].filter((select) => select.value !== '');
    const at = cycle.valueAsNumber;
    let count = 0;
    for (const row of rows) {
      const matches =
        words.every((word) => has(row.text, word)) &&
        chosen.every((select) => row.cells[headings.indexOf(select.dataset.column)] === select.value.trim()) &&
        (Number.isNaN(at) || (row.start <= at + AROUND_CYCLES && row.end >= at - AROUND_CYCLES)) &&
        (!faulty.checked || row.element.className !== '');
      row.element.hidden = !matches;
      if (matches) count++;
    }
    shown.value = count.toLocaleString('en-US') + ' of ' + rows.length.toLocaleString('en-US') + ' rows';
  };
  form.addEventListener('input', apply);
  form.addEventListener('reset', () => setTimeout(apply));
  form.addEventListener('submit', (event) => event.preventDefault());
  for (const link of document.querySelectorAll('a[data-cycle]')) {
    link.addEventListener('click', () => {
      form.reset();
      cycle.value = link.dataset.cycle;
      apply();
    });
  }
  apply();
}

const form = document.getElementById('filters');
if (form) connectFilters(form, document.getElementById('transaction-table'));
document.addEventListener('click', (event) => reveal(event.target.closest('a')?.hash ?? ''));
reveal(location.hash);
`;
