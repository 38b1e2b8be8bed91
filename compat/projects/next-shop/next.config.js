export default {
  allowedDevOrigins: ['127.0.0.1'],
  images: { dangerouslyAllowLocalIP: true, remotePatterns: [{ hostname: '127.0.0.1' }] },
}
