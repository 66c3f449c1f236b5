"""The programs and builders of Vakhania's paper."""
