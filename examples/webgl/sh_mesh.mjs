// Draws a .glsl.safetensors with WebGL 2 and nothing else. docs/reference/sh-export.md describes the file.

const FORMAT = 'terrazzo sh-glsl';
const VERSION = '1';
const ATTRIBUTES = ['position', 'place', 'lattice', 'turn'];
const TABLES = ['points', 'blends', 'texels'];

/** @typedef {{dtype: string, shape: number[], words: Uint32Array}} Tensor */

/**
 * @param {ArrayBuffer} file
 * @returns {{metadata: Record<string, string>, tensor: (name: string) => Tensor}}
 */
function readSafetensors(file) {
  const headerBytes = new DataView(file).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(new Uint8Array(file, 8, headerBytes)));
  return {
    metadata: header.__metadata__,
    tensor(name) {
      const { dtype, shape, data_offsets } = header[name];
      const [begin, end] = data_offsets;
      return { dtype, shape, words: new Uint32Array(file, 8 + headerBytes + begin, (end - begin) / 4) };
    },
  };
}

/**
 * @param {WebGL2RenderingContext} gl
 * @param {Record<string, string>} metadata
 * @returns {WebGLProgram}
 */
function linkProgram(gl, { vertex_shader, fragment_shader }) {
  const program = gl.createProgram();
  for (const [stage, source] of [vertex_shader, fragment_shader].entries()) {
    const shader = /** @type {WebGLShader} */ (gl.createShader(stage === 0 ? gl.VERTEX_SHADER : gl.FRAGMENT_SHADER));
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    if (!gl.getShaderParameter(shader, gl.COMPILE_STATUS)) throw new Error(`${gl.getShaderInfoLog(shader)}`);
    gl.attachShader(program, shader);
  }
  for (const [location, name] of ATTRIBUTES.entries()) gl.bindAttribLocation(program, location, name);
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(`${gl.getProgramInfoLog(program)}`);
  return program;
}

/**
 * @param {WebGL2RenderingContext} gl
 * @param {number} location
 * @param {Tensor} tensor
 */
function uploadAttribute(gl, location, { dtype, shape, words }) {
  gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
  gl.bufferData(gl.ARRAY_BUFFER, words, gl.STATIC_DRAW);
  gl.enableVertexAttribArray(location);
  if (dtype === 'I32') gl.vertexAttribIPointer(location, shape[1], gl.INT, 0, 0);
  else gl.vertexAttribPointer(location, shape[1], gl.FLOAT, false, 0, 0);
}

/**
 * @param {WebGL2RenderingContext} gl
 * @param {Tensor} tensor
 * @returns {WebGLTexture}
 */
function uploadTable(gl, { shape: [layers, rows, columns], words }) {
  const texture = gl.createTexture();
  gl.bindTexture(gl.TEXTURE_2D_ARRAY, texture);
  gl.texImage3D(gl.TEXTURE_2D_ARRAY, 0, gl.RGBA32UI, columns, rows, layers, 0, gl.RGBA_INTEGER, gl.UNSIGNED_INT, words);
  gl.texParameteri(gl.TEXTURE_2D_ARRAY, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
  gl.texParameteri(gl.TEXTURE_2D_ARRAY, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
  return texture;
}

/**
 * @typedef {object} ShMesh
 * @property {number[]} origin where the model's (0, 0, 0) is in the world
 * @property {Float32Array} positions
 * @property {(clipFromModel: Float32List, eyeInModel: Float32List) => void} draw the matrix is by columns
 */

/**
 * @param {WebGL2RenderingContext} gl
 * @param {ArrayBuffer} file
 * @returns {ShMesh}
 */
export function loadShMesh(gl, file) {
  const { metadata, tensor } = readSafetensors(file);
  if (metadata?.format !== FORMAT || metadata.version !== VERSION) {
    throw new Error(`this is not a .glsl.safetensors of version ${VERSION}`);
  }
  const program = linkProgram(gl, metadata);
  const vertices = gl.createVertexArray();
  gl.bindVertexArray(vertices);
  for (const [location, name] of ATTRIBUTES.entries()) uploadAttribute(gl, location, tensor(name));
  const tables = TABLES.map((name) => uploadTable(gl, tensor(name)));
  if (gl.getError() !== gl.NO_ERROR) throw new Error('the GPU cannot hold the model');
  const { words } = tensor('position');
  return {
    origin: JSON.parse(metadata.origin),
    positions: new Float32Array(file, words.byteOffset, words.length),
    draw(clipFromModel, eyeInModel) {
      gl.useProgram(program);
      gl.uniformMatrix4fv(gl.getUniformLocation(program, 'clipFromModel'), false, clipFromModel);
      gl.uniform3fv(gl.getUniformLocation(program, 'eyeInModel'), eyeInModel);
      for (const [unit, name] of TABLES.entries()) {
        gl.activeTexture(gl.TEXTURE0 + unit);
        gl.bindTexture(gl.TEXTURE_2D_ARRAY, tables[unit]);
        gl.uniform1i(gl.getUniformLocation(program, name), unit);
      }
      gl.enable(gl.DEPTH_TEST);
      if (metadata.two_sided === 'true') gl.disable(gl.CULL_FACE);
      else gl.enable(gl.CULL_FACE);
      gl.bindVertexArray(vertices);
      gl.drawArrays(gl.TRIANGLES, 0, words.length / 3);
    },
  };
}
