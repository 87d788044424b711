"""Evaluates `cases`, each an expression and its operands. Gives `(result,)`, or `()` where it raises or warns."""
import warnings


def judge(expression, operands):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            return (eval(expression, dict(zip("ab", operands), truediv=__import__("operator").truediv)),)
        except Exception:
            return ()


results = tuple(judge(*case) for case in cases)
