import { pngResolution } from '../render/png.ts';

/** Runs in the reader's browser. It handles the results as text only, never as markup. */
export const pageScript = `
const tooltip = document.getElementById('tooltip');

function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

function showTooltip(lines, { x, y }) {
  tooltip.replaceChildren(...lines.flatMap(([label, text]) => [element('span', label), element('b', text)]));
  tooltip.hidden = false;
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  const left = Math.max(4, Math.min(x - width / 2, document.documentElement.clientWidth - width - 4));
  const top = y > height + 16 ? y - height - 12 : y + 12;
  tooltip.style.translate = (left + scrollX) + 'px ' + (top + scrollY) + 'px';
}

/** The nearest point answers, within a fingertip's reach. The arrow keys step through all of them. */
function addTooltips(chart, hotspots) {
  const svg = chart.querySelector('svg');
  const ring = document.createElement('i');
  const place = ({ x, y }) => new DOMPoint(x, y).matrixTransform(svg.getScreenCTM());
  let current = -1;
  function select(index) {
    current = index;
    if (index < 0) {
      tooltip.hidden = true;
      return ring.remove();
    }
    const point = place(hotspots[index]);
    const box = chart.getBoundingClientRect();
    ring.style.translate = (point.x - box.left) + 'px ' + (point.y - box.top) + 'px';
    chart.append(ring);
    showTooltip(hotspots[index].lines, point);
  }
  function selectNearest({ clientX, clientY }) {
    const toFigure = svg.getScreenCTM().inverse();
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(toFigure);
    let [nearest, reach] = [-1, 24 * toFigure.a];
    hotspots.forEach((hotspot, index) => {
      const distance = Math.hypot(hotspot.x - x, hotspot.y - y);
      if (distance <= reach) [nearest, reach] = [index, distance];
    });
    select(nearest);
  }
  chart.onpointermove = chart.onclick = selectNearest;
  chart.onpointerleave = ({ pointerType }) => pointerType === 'touch' || select(-1);
  chart.onblur = () => select(-1);
  chart.onkeydown = ({ key }) => {
    if (key === 'Escape') select(-1);
    if (key === 'ArrowRight') select(Math.min(current + 1, hotspots.length - 1));
    if (key === 'ArrowLeft') select(Math.max(current - 1, -1));
  };
}

function svgFile(svg) {
  return new Blob([new XMLSerializer().serializeToString(svg)], { type: 'image/svg+xml' });
}

async function pngFile(svg) {
  const { zoom, offset, chunk } = ${JSON.stringify(pngResolution)};
  const image = Object.assign(new Image(), { src: URL.createObjectURL(svgFile(svg)) });
  await image.decode();
  const canvas = Object.assign(document.createElement('canvas'), { width: zoom * image.width, height: zoom * image.height });
  canvas.getContext('2d').drawImage(image, 0, 0, canvas.width, canvas.height);
  const png = await new Promise((resolve) => canvas.toBlob(resolve));
  return new Blob([png.slice(0, offset), Uint8Array.from(chunk), png.slice(offset)], { type: 'image/png' });
}

for (const figure of document.querySelectorAll('figure')) {
  addTooltips(figure.querySelector('.chart'), JSON.parse(figure.dataset.hotspots));
  for (const button of figure.querySelectorAll('button')) {
    const { format } = button.dataset;
    button.onclick = async () => {
      const href = URL.createObjectURL(await (format === 'png' ? pngFile : svgFile)(figure.querySelector('svg')));
      Object.assign(document.createElement('a'), { href, download: figure.dataset.file + '.' + format }).click();
    };
  }
}

// Paper cannot be unfolded.
let folded = [];
onbeforeprint = () => (folded = [...document.querySelectorAll('details:not([open])')]).forEach((part) => (part.open = true));
onafterprint = () => folded.forEach((part) => (part.open = false));
`;
