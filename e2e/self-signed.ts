import { generateKeyPairSync, sign, X509Certificate } from 'node:crypto'

/** One DER value, of less than 64 KB. */
function der(tag: number, ...parts: Buffer[]) {
  const content = Buffer.concat(parts)
  const { length } = content
  const size = length < 256 ? [...(length < 128 ? [] : [0x81]), length] : [0x82, length >> 8, length & 255]
  return Buffer.concat([Buffer.from([tag, ...size]), content])
}

/** A key, and a certificate that nobody trusts. Made here, so that no key is committed and no program is needed. */
export function selfSigned() {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' })
  const ecdsaWithSha256 = der(0x30, der(0x06, Buffer.from('2a8648ce3d040302', 'hex')))
  const commonName = der(0x30, der(0x06, Buffer.from('550403', 'hex')), der(0x0c, Buffer.from('localhost')))
  const name = der(0x30, der(0x31, commonName))
  const validity = der(
    0x30,
    ...['200101000000Z', '490101000000Z'].map((time) => der(0x17, Buffer.from(time))),
  )
  const key = publicKey.export({ type: 'spki', format: 'der' })
  const signed = der(0x30, der(0x02, Buffer.from([1])), ecdsaWithSha256, name, validity, name, key)
  const signature = der(0x03, Buffer.from([0]), sign('sha256', signed, privateKey))
  return {
    key: privateKey.export({ type: 'pkcs8', format: 'pem' }),
    cert: new X509Certificate(der(0x30, signed, ecdsaWithSha256, signature)).toString(),
  }
}
