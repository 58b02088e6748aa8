// Arithmetic on short vectors, and on 3 × 3 matrices given as rows.

const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
const mix = (a, b, share) => a.map((value, i) => value + share * (b[i] - value));
const unit = (vector) => vector.map((value) => value / Math.hypot(...vector));
const transform = (matrix, vector) => matrix.map((row) => dot(row, vector));

function cross([a, b, c], [x, y, z]) {
  return [b * z - c * y, c * x - a * z, a * y - b * x];
}

function solve([first, second, third], vector) {
  const columns = [cross(second, third), cross(third, first), cross(first, second)];
  const determinant = dot(first, columns[0]);
  return [0, 1, 2].map((i) => dot(columns.map((column) => column[i]), vector) / determinant);
}

// Interpolates in rows of [position, vector] with rising positions, and holds the ends.
function interpolate(rows, position) {
  const next = rows.findIndex(([at]) => at > position);
  if (next <= 0) return rows.at(next)[1];
  const [[start, from], [end, to]] = [rows[next - 1], rows[next]];
  return mix(from, to, (position - start) / (end - start));
}
