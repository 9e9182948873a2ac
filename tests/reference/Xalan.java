import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.io.StringReader;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import javax.xml.transform.ErrorListener;
import javax.xml.transform.Transformer;
import javax.xml.transform.TransformerException;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.stream.StreamResult;
import javax.xml.transform.stream.StreamSource;

/** Runs each line of standard input as a stylesheet on Xalan, and prints its output, or "!" for an error. */
public class Xalan implements ErrorListener {
    @Override
    public void warning(TransformerException warning) {}

    @Override
    public void error(TransformerException error) throws TransformerException {
        throw error;
    }

    @Override
    public void fatalError(TransformerException error) throws TransformerException {
        throw error;
    }

    public static void main(String[] arguments) throws Exception {
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        PrintStream out = new PrintStream(System.out, false, StandardCharsets.UTF_8);
        TransformerFactory factory = new org.apache.xalan.processor.TransformerFactoryImpl();
        factory.setErrorListener(new Xalan());
        for (String line; (line = in.readLine()) != null; ) {
            StringWriter result = new StringWriter();
            try {
                Transformer transformer = factory.newTransformer(new StreamSource(new StringReader(line)));
                transformer.setErrorListener(new Xalan());
                transformer.transform(new StreamSource(new StringReader("<a/>")), new StreamResult(result));
                out.println(result);
            } catch (TransformerException | RuntimeException error) {
                out.println("!");
            }
        }
        out.flush();
    }
}
