# A GSC-IS card that signs with RSA-2048 once its PIN is verified. The key is a test key, made with
#   openssl genpkey -algorithm RSA -pkeyopt rsa_keygen_bits:2048
description: A GSC-IS signature card with an RSA-2048 key
default: gscis
instances:
  - applet: gscis
    settings:
      pins:
        0: {value: 31 32 33 34 FF FF FF FF}
      keys:
        1:
          algorithm: rsa
          uses: [sign, internal]
          access: pin
          value: |
            -----BEGIN PRIVATE KEY-----
            MIIEvgIBADANBgkqhkiG9w0BAQEFAASCBKgwggSkAgEAAoIBAQDWORNZzNn+xjNf
            QkamGqnFKw1Dgp68/8I9HaKgOsYWgkj4DJcQgKLnG0ScDKXuwvGvoh1ZFxOHQWW1
            u3H/TjYr5239nZvZrNMwnJotLPfewJ8IKGJNr0jnyivDsXwfoTcViijfHC95lqWd
            0p9qqZEjNBCfPG/GuL65hcuTfG/hes9+6zNZv3ddWG1iXXICAeBCJqRZMTpk2K61
            /jYDK/F6enGKQhEer7X1D4qkH2uu0fY9Zs+c8iU12V061B9KmFQs09Io2/uNuomu
            DfI2sdQA7BuMvv1i2I5X+UD5JdoPJrUNf3aYhJe4TIf33aocXrew3nhID8Y8xYl2
            Spq1TdvXAgMBAAECggEARPp62yMFnK5YU1eFZS3XtZevvSm9kFDwS/qTZ3GVYCES
            euCe8d7h1XWnyXGfKnrWFL4oIgw2qwopRHO3eMRH2Co8dfn+eYBXPmNml55PsAep
            DZjnUmlbGdu07N3lAFBKauKiV3j9ZnLWIDP2RgOUqte0dHmi6kOJkjZdPz/FzL3G
            aV1SIfgJjHKnlpVxL2DJKOmghAJLqIIWh+DDO+E1mHmFU6WMAfotwIrNq2f2BTXi
            PdRdugFw5M5ggKvtoLQvhX1IqLMHAAlEcqTUUH+n8PkeT+oK1C75vqB9tmIXUqHa
            N4VXXcVt8HS9vfQ3I9fZDZy4XCcvMoyp+6Kvcfr0eQKBgQDspNeikLul/W7ylPeP
            L8NM9fDUjknc74CeBTjxPz03TWcKeiwUUnuw9w8k8ag43hlp9AjzxpBmEAGbx4Ig
            1pncL/MtnqN9IoduGJbmT9I2ZGZgyZ99KrPE2PMWZgnXsd2pEi7blakP0qrCjAD3
            M15G86Y5gda6EhNLsqf4K9KBKQKBgQDnvsEGRFVNqN3y0GTgOKaeY6sohN2/v43U
            mtJSDCBZuWccWCc30/7KcawnumROEO1AuwFEJMKH9zy9FrR6XcWVHONh8g/hyo3f
            wnTek1Hc0d5vmkEsnrpg6tmXiHqOzJyggZ0Cc/14uOCjmNVNwL6IURWZQcLS+JoU
            2pwgIUgU/wKBgF9WTfWVf7Pw9VjPwSizomgIEX1g0csrxlJjYjx3MM9t5Jxo+gc5
            79Esx7InlZFLkUuJYG3tylEEE9HRv9BBBP2bZ8oyRkVsuskVKP4inFsDeed2c0W3
            BXPBv7V/aGm4o8ewpqYalmDki50TUHRHAq1tDcPPVlXiYFm34UnvRcB5AoGBAIfq
            u8DWMQWkJdA0YwWSlD5PDGJuUrQUP7XSu8m9LPgSoiPgm9fFcSkAtEx0qEGU8eFG
            DH8P5DvkSG5KM72U474JvF6EnsX5i24R2YN0+c0+FWx1FwZ5baxL8SRLuj2oSbBl
            dFWs+5tjKvUoPOomQlkm3TkOdZpQjeXvNSQvANy3AoGBAMSjRgI7hdI75+pmKh5h
            eK67FArtQy2+AqMHeiqOpWCOMKSR1gZ3Vl8oi1vKwNdsvGjfs1SN3HqvgG7Qh8j4
            90OdZ9alTGogsC+erqZyEW0CXnqOStGtNrBmDZl7CsShvdZjVpgZgDwjU89w3CAC
            BGwAGywDnusyuj8Vn9aYZ7of
            -----END PRIVATE KEY-----
      files:
        0001: {read: always, update: pin, size: 2048}   # room for a certificate
