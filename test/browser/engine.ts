export const isFirefox = navigator.userAgent.includes('Firefox')
